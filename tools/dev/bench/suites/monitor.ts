/** The default monitor against rebuilding an index every tick, and the paper's grid against CPM. */
import { attached, withFences } from '../fleet.js';
import { heading, mustAgree, ratioRow } from '../harness.js';
import type { Suite } from '../harness.js';
import { PAPER_DEFAULTS, generateRoadNetwork, readRoadNetwork, runWorkload } from '../moving-objects.js';
import type { Workload } from '../moving-objects.js';
import { onEverySpread } from '../spreads.js';

const TICKS = 15;

function onThePapersGrid(title: string, workload: Workload): void {
  const [trip, cpm, adaptive] = ([{}, { strategy: 'cpm' }, { adaptive: true }] as const).map((options) => {
    globalThis.gc?.();
    return runWorkload(workload, options);
  });
  const answers = [trip, cpm, adaptive].map(({ monitor }) =>
    JSON.stringify(Array.from({ length: workload.queries }, (_, query) => monitor.result(query))),
  );
  mustAgree(new Set(answers).size === 1, 'CircularTrip, CPM and the adaptive monitor');
  heading(`Monitor: grid, ${title}`);
  ratioRow('a tick, against CPM', trip.tickTime, cpm.tickTime, 'ms');
  ratioRow('an adaptive tick, against that', adaptive.tickTime, trip.tickTime, 'ms');
}

export const run: Suite = (context) => {
  const objects = context.scaled(PAPER_DEFAULTS.objects);
  const base: Workload = {
    ...PAPER_DEFAULTS,
    objects,
    queries: context.scaled(PAPER_DEFAULTS.queries),
    cells: Math.round(PAPER_DEFAULTS.cells * Math.sqrt(objects / PAPER_DEFAULTS.objects)),
    ticks: TICKS,
  };
  const onGlobe = { ...base, objects: context.scaled(30_000), queries: context.scaled(2000) };
  const { dataFiles } = context;
  const real = dataFiles.length === 2;
  const network = real ? readRoadNetwork(dataFiles[0], dataFiles[1]) : generateRoadNetwork(base.seed);

  onEverySpread(base, 'euclidean');
  onEverySpread(onGlobe, 'geographic');
  withFences(base, context.scaled(10_000));
  attached(base, context.folder);
  onThePapersGrid('half moving', base);
  onThePapersGrid('all moving', { ...base, agility: 1 });
  onThePapersGrid('1% moving', { ...base, agility: 0.01 });
  onThePapersGrid('queries moving too', { ...base, queryAgility: 0.5 });
  onThePapersGrid(real ? `on the roads of ${dataFiles[0]}` : 'on generated roads', { ...base, network });
};
