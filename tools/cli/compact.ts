import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { printable } from '../formats/printable.js';
import { counted } from '../formats/wording.js';
import { examples } from './flags.js';
import { withIndex } from './open-index.js';
import { printLines } from './output.js';

export function register(program: Command): void {
  program
    .command('compact')
    .description('repack an index and shrink its file')
    .argument('<index>', 'the index file')
    .addHelpText('after', examples('nearpage compact places.db'))
    .action(async (path: string) => {
      const bytes = (): string => counted(statSync(path).size, 'byte');
      const before = await withIndex(path, {}, (index) => {
        const size = bytes();
        index.compact();
        return size;
      });
      printLines([printable(`Compacted ${path} from ${before} to ${bytes()}`)]);
    });
}
