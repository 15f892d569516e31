/** A profile as tables and charts. */
import type { AnyShape, IndexInfo } from '../../main.js';
import type { Profile } from '../profile/index.js';
import { levelsOf } from '../profile/levels.js';
import { Outline } from '../profile/outline.js';
import type { IndexView } from '../profile/space.js';
import { heatMapOf } from './heat.js';
import { rounded } from './numbers.js';
import { BUFFER_COLUMNS, bufferAdvice, optimalNotes, strategyLabel, timeColumns } from './profile-wording.js';
import type { BarChart, DataTable, LineChart, Report, Section } from './report.js';
import { describeIndex } from './wording.js';

/** The miss curve is drawn through about this many sizes, evenly spaced on its logarithmic axis. */
const CURVE_POINTS = 200;

/** The means and percentiles, a row for each strategy and buffer. */
export function costTable({ rows }: Profile): DataTable {
  const columns: Record<string, (string | number | undefined)[]> = {
    strategy: rows.map((row) => strategyLabel(row.strategy)),
    buffer: rows.map((row) => row.bufferPages),
    nodes: rows.map((row) => row.nodeAccesses),
    estimate: rows.map((row) => (row.strategy === 'best-first' ? row.estimate : undefined)),
    pages: rows.map((row) => row.pageAccesses),
    optimal: rows.map((row) => row.optimal),
    p50: rows.map((row) => row.percentiles.pageAccesses.p50),
    p99: rows.map((row) => row.percentiles.pageAccesses.p99),
    searches: rows.map((row) => row.searches),
    reads: rows.map((row) => row.pageReads),
    'data reads': rows.map((row) => row.dataReads),
    ms: rows.map((row) => row.ms),
    'disk ms': rows.map((row) => row.diskMs),
    'flat at': rows.map((row) => row.flattensAt),
    'pages by level': rows.map((row) =>
      row.accessesByLevel.map((count) => rounded(Number(count.toFixed(2)))).join(' / '),
    ),
    'data pages': rows.map((row) => row.dataAccesses),
    advised: rows.map((row) => row.advisedPages ?? undefined),
  };
  const filled = Object.entries(columns).filter(([, cells]) => cells.some((cell) => cell !== undefined));
  return {
    type: 'table',
    names: filled.map(([name]) => name),
    rows: rows.map((_, i) => filled.map(([, cells]) => cells[i] ?? null)),
    main: ['strategy', 'buffer', 'pages', 'optimal', 'reads', 'ms'],
  };
}

function sideBySide(profile: Profile, { unit, readMs, conditional }: ProfileCaption): Section {
  // Two shares of a small tree may come to the same number of pages.
  const distinct = new Map(profile.rows.map((row) => [`${row.strategy} ${row.bufferPages}`, row]));
  const rows = [...distinct.values()].map((row) => ({ ...row, strategy: strategyLabel(row.strategy) }));
  const firstBuffer = rows.filter((row) => row.bufferPages === rows[0].bufferPages);
  const accesses: BarChart = {
    type: 'bars',
    title: `Page accesses per ${unit}`,
    x: { label: 'pages' },
    bars: firstBuffer.map((row) => ({ name: row.strategy, series: row.strategy, value: row.pageAccesses })),
    yardstick: { name: 'optimal', value: rows[0].optimal },
  };
  const timeBars = (title: string, time: 'ms' | 'diskMs'): BarChart => ({
    type: 'bars',
    title: `${title} per ${unit}${firstBuffer.length === rows.length ? '' : ', by pages of buffer'}`,
    x: { label: 'ms' },
    bars: rows.map((row) => ({
      name:
        firstBuffer.length === rows.length ? row.strategy : `${row.strategy}, ${rounded(row.bufferPages)}`,
      series: row.strategy,
      value: row[time] ?? 0,
    })),
  });
  const optimal =
    optimalNotes(profile, conditional).join(' ') ||
    'Optimal is the number of pages that any exact algorithm must access on this tree.';
  return {
    title: 'Strategies side by side',
    text: `Means for one ${unit}. ${optimal} ${timeColumns(readMs)} p50 and p99 are percentiles of pages. ${BUFFER_COLUMNS}`,
    blocks: [
      accesses,
      timeBars('Measured time', 'ms'),
      timeBars('Modelled disk time', 'diskMs'),
      costTable(profile),
    ],
  };
}

function missCurves({ traces, queries }: Profile, info: IndexInfo<AnyShape>, unit: string): Section {
  const largest = Math.max(info.pages, 2);
  const steps = Array.from({ length: CURVE_POINTS + 1 }, (_, i) => Math.round(largest ** (i / CURVE_POINTS)));
  const chart: LineChart = {
    type: 'lines',
    title: `Page reads per ${unit}`,
    x: { label: 'buffer (pages)', log: true },
    y: { label: 'reads', log: true },
    series: traces.map(({ strategy, curve, steadyCurve = curve }) => ({
      name: strategyLabel(strategy),
      points: [...new Set([...steps, steadyCurve.advisedPages ?? 1])]
        .sort((a, b) => a - b)
        .map((size) => [size, curve.readsAt(size) / queries]),
    })),
    dots: traces.flatMap(({ strategy, curve, steadyCurve = curve }) =>
      steadyCurve.advisedPages === null
        ? []
        : {
            series: strategyLabel(strategy),
            x: steadyCurve.advisedPages,
            y: curve.readsAt(steadyCurve.advisedPages) / queries,
          },
    ),
  };
  return {
    title: 'How large a buffer',
    text: `The reads of an LRU buffer of every size, starting empty, in this run alone. A dot marks the advised size, if there is one; a longer run may have put it where this curve is already flat. ${bufferAdvice(traces[0], info)}`,
    blocks: [chart],
  };
}

function treeShape(outline: Outline): Section {
  const levels = levelsOf(outline);
  const bars = (title: string, share: 'fill' | 'overlap'): BarChart => ({
    type: 'bars',
    title,
    x: { label: '%' },
    most: 100,
    bars: levels.map((level, i) => ({ name: `level ${i}`, series: title, value: 100 * level[share] })),
  });
  const table: DataTable = {
    type: 'table',
    names: ['level', 'pages', 'nodes', 'fill (%)', 'overlap (%)'],
    rows: levels.map(({ pages, nodes, fill, overlap }, i) => [i, pages, nodes, 100 * fill, 100 * overlap]),
  };
  return {
    title: 'The tree by level',
    text: "Level 0 is the root's page. Fill is the share of a page in use, and overlap the share of a node's box that its siblings cover. If either has grown poor, compact the index.",
    blocks: [bars('Fill', 'fill'), bars('Overlap', 'overlap'), table],
  };
}

/** What was run, for the report's heading and text. */
export interface ProfileCaption {
  title: string;
  /** What the means are taken over. */
  unit: 'query' | 'move';
  readMs: number;
  /** Whether the queries had a condition, which changes what `optimal` means. */
  conditional: boolean;
}

export function profileReport(index: IndexView, profile: Profile, caption: ProfileCaption): Report {
  const { title, unit, conditional } = caption;
  const info = index.info();
  const outline = new Outline(index);
  const [first] = profile.rows;
  return {
    title,
    subtitle: describeIndex(info),
    facts: [
      { label: unit === 'move' ? 'moves' : 'queries', value: rounded(profile.queries) },
      { label: `pages accessed by ${strategyLabel(first.strategy)}`, value: rounded(first.pageAccesses) },
      {
        label:
          optimalNotes(profile, conditional).length > 0
            ? 'pages needed by boxes alone'
            : 'pages that must be accessed',
        value: rounded(first.optimal),
      },
      ...(first.dataAccesses === undefined
        ? []
        : [{ label: 'data pages accessed', value: rounded(first.dataAccesses) }]),
      first.advisedPages === null
        ? { label: 'too few queries to advise a buffer', value: '?' }
        : { label: 'pages of buffer advised', value: rounded(first.advisedPages) },
    ],
    sections: [
      sideBySide(profile, caption),
      missCurves(profile, info, unit),
      ...(info.bounds ? [heatMapOf(outline, info.bounds, profile.traces)] : []),
      treeShape(outline),
    ],
  };
}
