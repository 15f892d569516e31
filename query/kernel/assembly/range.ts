/** Range search, depth first and last branch first, which is the order of query/range. */
import {
  ASKS_ALL,
  BOX,
  CHILDREN,
  COVERED,
  DECLINED,
  MAX_ROWS,
  MISSES,
  OTHER_REGION,
  ROWS,
  WANTS_COUNT,
  WANTS_IDS,
  WHERE,
} from '../memory';
import { handOver, judgeBranch } from './host';
import {
  GROUP_SIZE,
  allOf,
  copyRow,
  entriesOf,
  fetchPage,
  groupsAbove,
  groupsOf,
  idOf,
  kindOf,
  lastIntOf,
  presentBranch,
  rowBytesOf,
  sizeOfGroup,
  stepOf,
} from './page';
import { confirm, covered, doubtful, meeting, parts, prefetch, select, selectBy } from './selection';

let wants = 0;
/** Whether a branch that lies wholly inside is counted without being opened. */
let countsBranches = false;
let rows = 0;
let found: f64 = 0;
/** The search ends once it has found this many. It is `DECLINED` after a page that the kernel could not reach. */
let most: f64 = 0;

function visitItems(page: usize, items: usize, group: i32, isCovered: bool): void {
  const first = GROUP_SIZE * group;
  let mask = inline.always(select(page, items, first, sizeOfGroup(page, group), isCovered));
  if (doubtful != 0) mask = confirm(page, items, first, mask, most - found);
  found += popcnt(mask);
  if (wants == WANTS_COUNT) return;
  let row = rows;
  if (wants == WANTS_IDS) {
    const ids = idOf(page, items, first);
    if (mask == allOf(GROUP_SIZE)) {
      for (let at = 0; at < 8 * GROUP_SIZE; at += 16) v128.store(8 * row + at, v128.load(ids + at), ROWS);
      row += GROUP_SIZE;
      mask = 0;
    }
    for (; mask != 0; mask &= mask - 1) store<f64>(8 * row++, load<f64>(ids + 8 * ctz(mask)), ROWS);
  }
  for (; mask != 0; mask &= mask - 1)
    inline.always(copyRow(page, items, first + ctz(mask), rowBytesOf(items) * row++ + ROWS));
  rows = row;
  if (rows <= MAX_ROWS - GROUP_SIZE || found >= most) return;
  handOver(rows);
  rows = 0;
}

/** Visits the groups of a page, or the children in one group of an inner page. */
function visitBranches(
  page: usize,
  level: i32,
  columns: usize,
  first: i32,
  count: i32,
  isCovered: bool,
): void {
  let mask = select(page, columns, first, count, isCovered);
  const areChildren = kindOf(columns) == CHILDREN;
  const known = covered;
  // Opening a group in vain costs no access. A child is opened exactly when the plain executor would open it.
  let unsettled = parts & OTHER_REGION ? ~known : 0;
  if (areChildren && !(parts & BOX)) unsettled = ~(countsBranches ? known : meeting);
  if (level == 0 && wants != WANTS_COUNT) prefetch(page, entriesOf(page, 0), mask, known);
  while (mask != 0 && found < most) {
    const i = 31 - clz(mask);
    let isInside = (known & (1 << i)) != 0;
    mask ^= 1 << i;
    if (unsettled & (1 << i)) {
      presentBranch(page, columns, first + i);
      const verdict = judgeBranch();
      if (verdict == MISSES) continue;
      isInside = verdict == COVERED;
    }
    if (!areChildren) {
      visitGroup(page, level, i, isInside);
      continue;
    }
    // The column of counts lies just before that of the children.
    const child = lastIntOf(page, columns, first + i);
    if (isInside && countsBranches) found += load<u32>(child - stepOf(columns) / 2);
    else visitPage(load<u32>(child), level - 1, isInside);
  }
}

function visitGroup(page: usize, level: i32, group: i32, isCovered: bool): void {
  const entries = entriesOf(page, level);
  if (level == 0) visitItems(page, entries, group, isCovered);
  else visitBranches(page, level, entries, GROUP_SIZE * group, sizeOfGroup(page, group), isCovered);
}

function visitPage(id: u32, level: i32, isCovered: bool): void {
  const page = fetchPage(id, level, level);
  if (page == 0) most = DECLINED;
  else if (groupsOf(page) == 0) visitGroup(page, level, 0, isCovered);
  else visitBranches(page, level, groupsAbove(entriesOf(page, level)), 0, groupsOf(page), isCovered);
}

/** Gives how many items it found, which may be up to a group more than `limit`, or `DECLINED`. */
export function search(root: u32, height: i32, searchParts: i32, limit: f64, wanted: i32): f64 {
  selectBy(searchParts);
  most = limit;
  wants = wanted;
  countsBranches = wanted == WANTS_COUNT && !(searchParts & (WHERE | ASKS_ALL));
  found = rows = 0;
  visitPage(root, height - 1, false);
  return most == DECLINED ? DECLINED : found;
}
