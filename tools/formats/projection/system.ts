/** A coordinate reference system as PROJ understands it, without its heights. */
import { LRUCache } from 'lru-cache';
import { codeOf, isDefinition } from './crs.js';
import { loadProj } from './proj.js';
import type { Handle, Proj } from './proj.js';

export interface System {
  proj: Proj;
  handle: Handle;
  /** Whether its coordinates are angles, and not lengths on a map. */
  isGeographic: boolean;
  /** Whether its authority puts the latitude or northing first. Nearly all files have it second even so. */
  northFirst: boolean;
  /** The box in degrees that it is meant for. West is greater than east if it crosses the antimeridian. */
  area: number[] | undefined;
}

/** Values of PROJ's enumerations. */
const [CATEGORY_CRS, TYPE_ENGINEERING, TYPE_BOUND, AXES_ELLIPSOIDAL] = [3, 18, 19, 2];
const NO_MAPS = new Map([
  [10, 'is geocentric, and so no map'],
  [14, 'has only heights'],
]);
const MAX_LENGTH = 1 << 16;
const MAX_NESTING = 20;
/** PROJ's confidence, in per cent, that two systems differ in nothing but their names. */
const EQUIVALENT = 70;

const systems = new LRUCache<string, { system: System | undefined }>({ max: 256 });

/** Gives nothing for a system that is unknown, or that is no map of a surface, as a geocentric one. */
export async function systemOf(crs: string): Promise<System | undefined> {
  const proj = await loadProj();
  if (!systems.has(crs)) systems.set(crs, { system: interpret(proj, crs) });
  return systems.get(crs)?.system;
}

/** What to say after the name of a system that `systemOf` does not give. */
export async function whyNoSystem(crs: string): Promise<string> {
  const proj = await loadProj();
  const whole = create(proj, crs);
  return (whole && NO_MAPS.get(proj.wasm._proj_get_type(unbound(proj, whole).address))) ?? 'is unknown';
}

function interpret(proj: Proj, crs: string): System | undefined {
  const whole = create(proj, crs);
  const handle = whole && proj.object('crs_demote_to_2D', [0, whole]);
  if (!handle) return undefined;
  const axes = axesOf(proj, handle);
  if (!axes || proj.number('cs_get_axis_count', axes) !== 2) return undefined;
  const xFirst = proj.object('normalize_for_visualization', [handle]);
  const swapped = (xFirst && axesOf(proj, xFirst)) ?? axes;
  const isGeographic = proj.number('cs_get_type', axes) === AXES_ELLIPSOIDAL;
  const northFirst = firstName(proj, axes) !== firstName(proj, swapped);
  const { scratch: at, wasm } = proj;
  const hasArea = proj.number('get_area_of_use', handle, at, at + 8, at + 16, at + 24, 0);
  const area = [...wasm.HEAPF64.subarray(at / 8, at / 8 + 4)];
  return {
    proj,
    handle,
    isGeographic,
    northFirst,
    // A side that is not known is -1000.
    area: hasArea && area[0] >= -180 ? area : undefined,
  };
}

function create(proj: Proj, crs: string): Handle | undefined {
  if (crs.length > MAX_LENGTH || nestingOf(crs) > MAX_NESTING) return undefined;
  if (isDefinition(crs))
    return proj.object('create', [/^[^"]*proj=/.test(crs) ? `${crs} +type=crs` : crs.trim()]);
  const [authority, code] = codeOf(crs)?.split(':') ?? [];
  if (code === undefined) {
    // Given a name, PROJ settles for any that is like it.
    const found = proj.object('create', [crs]);
    const name = found && proj.wasm.UTF8ToString(proj.wasm._proj_get_name(found.address));
    return name?.toLowerCase() === crs.toLowerCase() ? found : undefined;
  }
  // Files mix up these two authorities, whose numbers do not clash.
  for (const candidate of /^E(?:PSG|SRI)$/.test(authority) ? [authority, 'EPSG', 'ESRI'] : [authority]) {
    const found = proj.object('create_from_database', [candidate, code, CATEGORY_CRS, 0, 0]);
    if (found) return found;
  }
  return undefined;
}

/** PROJ's parsers recurse, and WebAssembly does not recover from a stack overflow. */
function nestingOf(text: string): number {
  let [depth, deepest] = [0, 0];
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|[[\]{}()]/g)) {
    if ('[{('.includes(token)) deepest = Math.max(deepest, ++depth);
    else if (token.length === 1) depth--;
  }
  return deepest;
}

/** The system without the shift to WGS 84 that its definition may bind it to. */
export function unbound(proj: Proj, system: Handle): Handle {
  const isBound = proj.wasm._proj_get_type(system.address) === TYPE_BOUND;
  return (isBound && proj.object('get_source_crs', [system])) || system;
}

function axesOf(proj: Proj, system: Handle): Handle | undefined {
  const alone = unbound(proj, system);
  const isLocal = proj.wasm._proj_get_type(alone.address) === TYPE_ENGINEERING;
  return isLocal ? undefined : proj.object('crs_get_coordinate_system', [alone]);
}

function firstName(proj: Proj, axes: Handle): string {
  proj.number('cs_get_axis_info', axes, 0, proj.scratch, 0, 0, 0, 0, 0, 0);
  return proj.wasm.UTF8ToString(proj.wasm.getValue(proj.scratch, 'i32'));
}

/** The code of a system in PROJ's database that is the same as this one. A Shapefile never names it. */
export function identify({ proj, handle }: System): string | undefined {
  const { wasm, scratch } = proj;
  const list = proj.object('identify', [handle, 'EPSG', 0, scratch], 'list_destroy');
  if (!list) return undefined;
  const confidences = wasm.getValue(scratch, 'i32');
  const isSame =
    wasm._proj_list_get_count(list.address) > 0 && wasm.getValue(confidences, 'i32') >= EQUIVALENT;
  wasm._proj_int_list_destroy(confidences);
  const best = isSame ? proj.object('list_get', [list, 0]) : undefined;
  // A bound system has no code of its own, and must keep its shift.
  const code = best && wasm.UTF8ToString(wasm._proj_get_id_code(best.address, 0));
  return code ? `EPSG:${code}` : undefined;
}
