import type { Command } from 'commander';
import { checkItemId, describe } from '../../api/input/arguments.js';
import { invalid } from '../../errors.js';
import type { IdKind, ItemId, Region } from '../../main.js';
import { Combination, testsIn } from '../../query/where/condition.js';
import type { Condition } from '../../query/where/condition.js';
import { wholeId } from '../formats/items/ids.js';
import { printable } from '../formats/wording/printable.js';
import { countedItems, listOf } from '../formats/wording/wording.js';
import { UsageError } from './common/failure.js';
import { asUsage, examples } from './common/flags.js';
import { titleOf } from './common/index-name.js';
import { addFileFlags, checkInputUsedOnce, gapsOption } from './common/input.js';
import { withIndex } from './common/open-index.js';
import type { AnyIndex } from './common/open-index.js';
import { notify, printLines } from './common/output.js';
import { addRegionFlags, regionFilesOf, regionOf, repeatable } from './common/region-flags.js';
import type { RegionFlags } from './common/region-flags.js';
import { whereOption } from './query.js';
import { whereAll } from './where/observed.js';

interface DeleteFlags extends RegionFlags {
  id?: string[];
  where?: Condition[];
}

export function register(program: Command): void {
  const command = program
    .command('delete')
    .description('remove the items with given ids, in a region, or that meet a condition')
    .argument('<index>', 'the index file')
    .optionsGroup('Which items (several regions make a union):')
    .option(
      '--id <id>',
      'only this item; repeat it for more, or put commas between numbers',
      repeatable(String),
    );
  addRegionFlags(command).addOption(whereOption());
  addFileFlags(command.optionsGroup('Reading a route:').addOption(gapsOption()))
    .addHelpText(
      'after',
      examples(
        'nearpage delete places.db --id 17 --id 23',
        'nearpage delete places.db --where status=closed',
        'nearpage delete places.db --within nevada.geojson --where kind=casino',
      ),
    )
    .action(run);
}

/** Whether a condition has this verdict whatever the item. A script's filter may come out as `{}`, or have that as a part. */
function isAlways(verdict: boolean, condition: Condition): boolean {
  if (!(condition instanceof Combination)) return false;
  const { kind, parts } = condition;
  const ofParts = kind === 'noneOf' ? !verdict : verdict;
  const needsEvery = (kind === 'allOf') === ofParts;
  return parts[needsEvery ? 'every' : 'some']((part) => isAlways(ofParts, part));
}

async function run(path: string, flags: DeleteFlags): Promise<void> {
  const test = flags.where?.find((condition) => !isAlways(true, condition));
  if ((flags.id ?? test ?? flags.within ?? flags.circle ?? flags.corridor ?? flags.around) === undefined)
    throw new UsageError(
      'delete needs --id, --where, or a region: --within, --circle, --corridor or --around',
    );
  checkInputUsedOnce(regionFilesOf(flags));
  // A writer would make an index of an empty file, which a reader refuses.
  await withIndex(path, { readonly: true }, () => {});
  await withIndex(path, {}, async (index) => {
    const info = index.info();
    const ids = flags.id && readIds(flags.id, info.ids);
    const everywhere = [-Infinity, Infinity].flatMap((side) => new Array<number>(info.dimensions).fill(side));
    const region = await regionOf(flags, index, info);
    // Choosing under the write lock keeps another writer from changing an item between the test and its deletion.
    const { deleted, absent } = index.transaction(() => {
      checkFields(index, everywhere, flags.where ?? []);
      const where = flags.where && whereAll(flags.where).where;
      const chosen = index.searchIds(region ?? everywhere, { among: ids, where });
      const absent = ids?.filter((id) => index.get(id) === undefined) ?? [];
      for (const id of chosen) index.delete(id);
      return { deleted: chosen.length, absent };
    });
    if (absent.length > 0) notify(`--id: the index has no ${listOf(absent.map(String))}`);
    printLines([printable(`Deleted ${countedItems(deleted, info.shape)} from ${titleOf(path)}`)]);
  });
}

/** A string id may hold commas, so only numbers can be listed with them. */
function readIds(texts: string[], kind: IdKind): ItemId[] {
  if (kind === 'string') return texts.map((text) => asUsage(() => checkItemId(text, kind, '--id')));
  return texts
    .flatMap((text) => text.split(','))
    .map((text) => {
      const id = wholeId(text.trim());
      if (id === undefined)
        throw new UsageError(`this index's ids are whole numbers, and --id is ${describe(text)}`);
      return id;
    });
}

/**
 * Every item passes `knd!=cafe`, so a slip in a field's name could empty the index. The search itself may never read
 * the field: it may be indexed, or come after a part of an "or" that holds.
 */
function checkFields(index: AnyIndex, everywhere: Region, conditions: readonly Condition[]): void {
  if (index.size === 0) return;
  // In a comparison, `id` may be the item's own.
  const ofData = conditions.filter(
    (condition) => condition instanceof Combination || condition.field !== 'id',
  );
  for (const field of new Set(ofData.flatMap(testsIn).map((test) => test.field))) {
    if (index.searchIds(everywhere, { where: { [field]: { exists: true } }, limit: 1 }).length === 0)
      throw invalid(`--where: no item has a field ${describe(field)}, so nothing is deleted`);
  }
}
