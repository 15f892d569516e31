/**
 * All that a monitor holds. Each tick assigns every changed query to a `QueryHolder` (a group, or the fences), and
 * gathers the events.
 */
import { copyNumbers } from '../geometry/box.js';
import { SLACK } from '../geometry/metric/metric.js';
import type { Metric } from '../geometry/metric/metric.js';
import type { CompiledRegion } from '../geometry/region/compiled-region.js';
import { compareIds } from '../index/settings.js';
import type { ItemId } from '../index/settings.js';
import type { Condition } from '../query/where/condition.js';
import { eventBetween } from './events.js';
import type { AnyEvent } from './events.js';
import { Expiry } from './expiry.js';
import { Fences } from './fences.js';
import type { FenceRules } from './fences.js';
import { NONE } from './grid/id-table.js';
import type { PointTable } from './grid/point-table.js';
import { MatchingGroup } from './matching-group.js';
import { ObjectData } from './object-data.js';
import { ObjectGroup } from './object-group.js';
import type { GroupSettings, Member, QueryHolder, Question } from './object-group.js';
import { NO_LIMITS } from './query-table.js';
import type { Limits } from './query-table.js';
import type { MonitorStats } from './reports.js';

/** So many different `where`s get a group of their own, however many objects meet them. */
const FREE_GROUPS = 16;
/**
 * A further one gets a group if under this share of a sample meets it. Otherwise a search soon finds enough objects by
 * testing those on its way, and a group would only cost memory.
 */
const RARE_SHARE = 1 / 32;
const SAMPLE_SIZE = 256;

/** Which objects count for a standing query. */
export interface Filters {
  readonly maxDistance: number;
  readonly region: CompiledRegion | undefined;
  readonly condition: Condition | undefined;
}

export const NO_FILTERS: Filters = { maxDistance: Infinity, region: undefined, condition: undefined };

/** A query for the k nearest, to a point or to an object. */
export interface Watch {
  readonly origin: readonly number[] | { readonly object: ItemId };
  readonly k: number;
  readonly filters: Filters;
}

/** A standing query as its caller gave it. */
export type StandingQuery = Watch | FenceRules;

export function isWatch(query: StandingQuery | undefined): query is Watch {
  return query !== undefined && 'origin' in query;
}

type IdTest = (id: ItemId) => boolean;

export interface FleetSettings extends GroupSettings {
  readonly metric: Metric;
  readonly ttl: number;
}

interface Standing {
  /** Counting the changes since the last tick. */
  request: StandingQuery | undefined;
  /** As of the last tick. */
  applied: StandingQuery | undefined;
  holder: QueryHolder | undefined;
}

export class Fleet {
  readonly stats: MonitorStats = { cellsAccessed: 0, cellsEncountered: 0 };
  readonly objects: PointTable;
  readonly data = new ObjectData((slot) => this.objects.idOf(slot));
  private readonly all: ObjectGroup;
  private readonly matching = new Map<string, MatchingGroup>();
  private readonly fences: Fences;
  private readonly standing = new Map<ItemId, Standing>();
  private readonly changed = new Set<ItemId>();
  /** By query: the object that it moves with. */
  private readonly followed = new Map<ItemId, ItemId>();
  private readonly expiry: Expiry | undefined;
  /** How many objects have come, gone or got new data since the `where`s were last sampled. */
  private renewals = 0;
  /** Whether the sample has decided on any of them. */
  private hasSampled = false;

  constructor(private readonly settings: FleetSettings) {
    this.all = new ObjectGroup(settings, this.stats);
    this.objects = this.all.objects;
    this.fences = new Fences(this.all, this.data, settings.metric);
    this.expiry = settings.ttl < Infinity ? new Expiry(this.objects, settings.ttl) : undefined;
  }

  delete(id: ItemId): boolean {
    const slot = this.objects.find(id);
    if (slot !== NONE) this.data.set(slot, undefined);
    return this.objects.remove(id);
  }

  requestOf(id: ItemId): StandingQuery | undefined {
    return this.standing.get(id)?.request;
  }

  /** `undefined` ends the query. */
  request(id: ItemId, request: StandingQuery | undefined): void {
    const standing = this.standing.get(id) ?? { request, applied: undefined, holder: undefined };
    standing.request = request;
    if (isWatch(request) && 'object' in request.origin) this.followed.set(id, request.origin.object);
    else this.followed.delete(id);
    if (request === undefined && standing.holder === undefined) {
      this.standing.delete(id);
      this.changed.delete(id);
    } else {
      this.standing.set(id, standing);
      this.changed.add(id);
    }
  }

  /** As of the last tick, in no order. */
  membersOf(id: ItemId): Member[] | undefined {
    const standing = this.standing.get(id);
    return standing && (standing.holder?.membersOf(id) ?? []);
  }

  /** One search as of the last tick, in no order. */
  nearest(question: Question, filters: Filters, passes: IdTest | undefined): Member[] {
    const group = this.groupFor(filters.condition);
    return group.nearest(question, this.limitsOf(filters, question.point, group, passes));
  }

  /** The objects in a region as of the last tick, in no order. */
  search(region: CompiledRegion, condition: Condition | undefined, passes?: IdTest): ItemId[] {
    const group = this.groupFor(condition);
    const accepts = this.testOf({ ...NO_FILTERS, region, condition }, group, passes);
    const ids: ItemId[] = [];
    group.forEachNear(region, (slot) => {
      if (accepts?.(slot) !== false) ids.push(group.objects.idOf(slot));
    });
    return ids;
  }

  /** `commit` is given the objects that expire, before anything changes. If it throws, the tick has not happened. */
  tick(now: number, commit: (expired: readonly ItemId[]) => void): AnyEvent[] {
    const { all, data, objects, matching } = this;
    const expired = this.expiry?.dueAt(now) ?? [];
    commit(expired);
    for (const id of expired) this.delete(id);
    this.expiry?.stamp(now);
    const changedIn = data.apply();
    const cameOrWent: number[] = [];
    for (let i = 0; i < objects.changeCount && matching.size > 0; i++) {
      const slot = objects.changes[i];
      if (objects.hasPoint(slot) !== objects.hasLatest(slot)) cameOrWent.push(slot);
    }
    for (const [id, object] of this.followed)
      if (objects.changed[objects.find(object)] === 1) this.changed.add(id);
    const reassigned = this.applyRequests(this.isTimeToRegroup(cameOrWent.length + changedIn().length));
    // Groups whose conditions name the same fields share a list, so a change to another field costs them nothing.
    const renewed = new Map<string | undefined, number[]>();
    const renewedIn = (fields?: readonly string[]): number[] => {
      const key = fields && JSON.stringify(fields);
      if (!renewed.has(key)) renewed.set(key, changedIn(fields).concat(cameOrWent));
      return renewed.get(key) as number[];
    };
    for (const [key, group] of matching) {
      if (group.queries.size === 0) matching.delete(key);
      else group.follow(objects, data, renewedIn);
    }
    this.fences.findCrossings();
    const groups = [all, ...matching.values()];
    let events: AnyEvent[] = [];
    for (const holder of [...groups, this.fences]) for (const event of holder.tick(now)) events.push(event);
    for (const group of groups) group.objects.endTick();
    // A query's new holder does not know its old result, so its event is worked out here.
    if (reassigned.size > 0) events = events.filter(({ query }) => !reassigned.has(query));
    for (const [id, before] of reassigned) {
      const event = eventBetween(id, before, this.idsOf(id));
      if (event === undefined) continue;
      const request = this.requestOf(id);
      events.push(!isWatch(request) && request?.crossings ? { ...event, crossed: [] } : event);
    }
    return events.sort((a, b) => compareIds(a.query, b.query));
  }

  private idsOf(id: ItemId): ItemId[] {
    return this.membersOf(id)?.map((member) => member.id) ?? [];
  }

  /** Whether a `where` may have become rare or common. That matters only once the free groups are taken. */
  private isTimeToRegroup(renewals: number): boolean {
    this.renewals += renewals;
    if (!this.hasSampled || this.renewals <= (this.objects.size * RARE_SHARE) / 2) return false;
    this.renewals = 0;
    this.hasSampled = false;
    return true;
  }

  /** Gives the old results of the queries that have changed their holder. */
  private applyRequests(regroups: boolean): Map<ItemId, ItemId[]> {
    const reassigned = new Map<ItemId, ItemId[]>();
    const chosen = new Map<string, ObjectGroup>();
    const free = new Set([...this.matching.keys()].slice(0, FREE_GROUPS));
    if (regroups) for (const [id, { request }] of this.standing) if (isWatch(request)) this.changed.add(id);
    for (const id of this.changed) {
      const standing = this.standing.get(id) as Standing;
      const { request, applied, holder: old } = standing;
      const isSame = isWatch(request) && isWatch(applied) && request.filters === applied.filters;
      let holder: QueryHolder | undefined = request && this.fences;
      if (isWatch(request))
        holder = isSame && !regroups ? old : this.chooseGroup(request.filters.condition, chosen, free);
      if (old !== undefined && (old !== holder || old === this.fences)) {
        if (holder !== undefined) reassigned.set(id, this.idsOf(id));
        old.remove(id);
      }
      if (request === undefined) this.standing.delete(id);
      else if (!isWatch(request)) this.fences.add(id, request);
      else if (!(isSame && holder === old && isSameSearch(request, applied)))
        this.issue(id, request, holder as ObjectGroup);
      standing.applied = request;
      standing.holder = holder;
    }
    this.changed.clear();
    return reassigned;
  }

  private issue(id: ItemId, { origin, k, filters }: Watch, group: ObjectGroup): void {
    const { objects } = this;
    if (!('object' in origin))
      return group.queries.watch(id, origin, k, this.limitsOf(filters, origin, group));
    const slot = objects.find(origin.object);
    // Without its object, a query asks for nothing.
    if (slot === NONE || !objects.hasLatest(slot)) return group.queries.watch(id, [0, 0], 0, NO_LIMITS);
    const point = copyNumbers(objects.latest, 2 * slot, 2);
    group.queries.watch(
      id,
      point,
      k,
      this.limitsOf(filters, point, group, (other) => other !== origin.object),
    );
  }

  /** `chosen` holds this tick's choices, and `free` the keys of the groups that need not be rare. */
  private chooseGroup(
    condition: Condition | undefined,
    chosen: Map<string, ObjectGroup>,
    free: Set<string>,
  ): ObjectGroup {
    if (condition === undefined) return this.all;
    const { matching } = this;
    const { key } = condition;
    if (chosen.has(key)) return chosen.get(key) as ObjectGroup;
    if (free.size < FREE_GROUPS) free.add(key);
    this.hasSampled ||= !free.has(key);
    // A group is kept up to a higher share, so that one near the limit is not made again and again.
    const isGrouped =
      free.has(key) || this.shareMeeting(condition) < RARE_SHARE * (matching.has(key) ? 4 : 1);
    if (isGrouped && !matching.has(key))
      matching.set(key, new MatchingGroup(this.settings, this.stats, condition));
    const group = isGrouped ? this.groupFor(condition) : this.all;
    chosen.set(key, group);
    return group;
  }

  /** Steps of the golden ratio spread the sample evenly, and keep in step with no pattern in the ids. */
  private shareMeeting(condition: Condition): number {
    const { objects, data } = this;
    let count = 0;
    for (let i = 0; i < SAMPLE_SIZE && objects.size > 0; i++) {
      const slot = Math.floor(((i * 0.6180339887) % 1) * objects.slotCount);
      if (objects.hasLatest(slot) && data.meets(slot, condition)) count++;
    }
    return count / SAMPLE_SIZE;
  }

  private groupFor(condition: Condition | undefined): ObjectGroup {
    return (condition && this.matching.get(condition.key)) ?? this.all;
  }

  private limitsOf(filters: Filters, point: readonly number[], group: ObjectGroup, passes?: IdTest): Limits {
    if (filters === NO_FILTERS && passes === undefined) return NO_LIMITS;
    const { region } = filters;
    // No search need go past the region's far side.
    const farthest =
      region && (region.isEmpty ? 0 : this.settings.metric.farthestInBox(point, region.bounds, 0, 2));
    return {
      maxDistance: Math.min(filters.maxDistance, (farthest ?? Infinity) * SLACK),
      region,
      accepts: this.testOf(filters, group, passes),
    };
  }

  private testOf(filters: Filters, group: ObjectGroup, passes: IdTest | undefined): Limits['accepts'] {
    const { region } = filters;
    const { objects } = group;
    const condition = group === this.all ? filters.condition : undefined;
    if (region === undefined && condition === undefined && passes === undefined) return undefined;
    return (slot) =>
      region?.meets(objects.points, 2 * slot, 2 * slot) !== false &&
      this.data.meets(slot, condition) &&
      passes?.(objects.idOf(slot)) !== false;
  }
}

function isSameSearch({ origin, k }: Watch, { origin: old, k: oldK }: Watch): boolean {
  return (
    k === oldK && !('object' in origin || 'object' in old) && origin[0] === old[0] && origin[1] === old[1]
  );
}
