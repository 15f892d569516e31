/** The sentences about a profile that the terminal and the report share. */
import type { AnyShape, IndexInfo } from '../../main.js';
import { counted } from '../formats/wording/wording.js';
import type { Profile, StrategyTrace } from '../profile/index.js';
import { isApproximate } from '../profile/jobs.js';
import { ADVISED_MISS_RATIO } from '../profile/miss-curve.js';
import { rounded } from './numbers.js';

const OPTIMAL_UNDER_CONDITION =
  'Under a condition, optimal counts the pages whose boxes could hold a nearer match. An indexed field lets a search skip some of them.';

const OPTIMAL_OF_CLUSTERS =
  'Optimal is for the counts and boxes alone. The search for the item that stands for each cluster comes on top.';

/** Where `optimal` is not simply what an exact algorithm needs. */
export function optimalNotes({ rows }: Profile, conditional: boolean): string[] {
  return [
    ...(conditional ? [OPTIMAL_UNDER_CONDITION] : []),
    ...(rows[0].strategy === 'clusters' ? [OPTIMAL_OF_CLUSTERS] : []),
  ];
}

export const BUFFER_COLUMNS =
  'Flat at describes this run alone, from an empty buffer; advised is for the steady state.';

export function timeColumns(readMs: number): string {
  return `Ms is measured, warm. Disk ms is a model, which charges ${readMs} ms for a read.`;
}

/** A strategy's name, with a warning if it may miss neighbours. */
export function strategyLabel(strategy: string): string {
  return isApproximate(strategy) ? `${strategy} (approximate)` : strategy;
}

/** The size of buffer that a strategy needs in the steady state, or that its trace cannot tell. */
export function bufferAdvice(
  { strategy, curve, steadyCurve = curve }: StrategyTrace,
  { pages, pageSize }: IndexInfo<AnyShape>,
): string {
  const { advisedPages, distinctPages } = steadyCurve;
  const name = strategyLabel(strategy);
  if (distinctPages === 0) return `These queries access no page of the tree, so ${name} needs no buffer.`;
  if (advisedPages === null)
    return `The trace is too short to advise a buffer for ${name}: it has touched ${rounded(distinctPages)} of ${counted(pages, 'page')}, and shows no steady state yet. Run more queries; five for each page, and at least 400, are usually enough.`;
  const megabytes = rounded((advisedPages * pageSize) / 2 ** 20);
  const share = rounded((100 * advisedPages) / Math.max(pages, 1));
  const served = rounded(100 * (1 - ADVISED_MISS_RATIO));
  return `For ${name} on this workload, a buffer of ${counted(advisedPages, 'page')} (${megabytes} MB, ${share}% of the tree) serves ${served}% of the page accesses in the steady state.`;
}
