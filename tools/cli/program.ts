import { createRequire } from 'node:module';
import { Command } from 'commander';
import { printable } from '../formats/printable.js';

/** The `nearpage` command. Parsing throws instead of ending the process. */
export function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('nearpage/package.json') as { version: string };
  return new Command('nearpage')
    .description('Load places into a spatial index on disk, and ask what is nearest.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(text.split('\n').map(printable).join('\n')) });
}
