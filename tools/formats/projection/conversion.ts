/** How the coordinates of one system reach the system that is wanted, and what the user is told of it. */
import { Flaw } from '../records/records.js';
import type { Convert } from './convert-location.js';
import { converterBetween } from './converter.js';
import { WGS84, codeOf, isWgs84, nameOfCrs } from './crs.js';
import { systemOf, whyNoSystem } from './system.js';

/** A place so many degrees from the area of its system hints at the wrong system. Grids are often used a zone away. */
const FAR_OUTSIDE = 10;

export function isSameSystem(a: string, b: string): boolean {
  return (codeOf(a) ?? a) === (codeOf(b) ?? b) || (isWgs84(a) && isWgs84(b));
}

/** Gives nothing if the coordinates stay as they are, and a `Flaw` if PROJ cannot convert them. */
export async function conversionBetween(
  from: string,
  to: string,
  notify: (message: string) => void,
): Promise<Convert | Flaw | undefined> {
  if (isSameSystem(from, to)) return undefined;
  const converter = await converterBetween(from, to);
  const name = nameOfCrs(from);
  const target = to === WGS84 ? 'WGS 84' : nameOfCrs(to);
  if (!converter) {
    for (const crs of [from, to]) {
      if (!(await systemOf(crs)))
        return new Flaw(`the coordinate system ${nameOfCrs(crs)} ${await whyNoSystem(crs)}`);
    }
    return new Flaw(`PROJ has no way from ${name} to ${target}`);
  }
  if (converter.disputed)
    notify(
      `programs differ on the ${converter.disputed} projection, so places may be many kilometres off; check one`,
    );
  const told = new Set<string>();
  const tell = (doubt: string | undefined): void => {
    if (doubt === undefined || told.has(doubt)) return;
    told.add(doubt);
    notify(`the datum shift from ${name} to ${target} ${doubt}`);
  };
  if (converter.isIdentity) return void tell(converter.operationAt(0, 0).doubt);
  let area = to === WGS84 ? converter.source.area : undefined;
  return (x, y) => {
    const operation = converter.operationAt(x, y);
    const result = operation.apply(x, y);
    tell(operation.doubt);
    if (area && isFarOutside(result, area)) {
      area = undefined;
      notify(`${x}, ${y} lies far outside the area that ${name} is meant for; is that the right system?`);
    }
    return result;
  };
}

function isFarOutside([lon, lat]: number[], [west, south, east, north]: number[]): boolean {
  if (!Number.isFinite(lon + lat)) return false;
  const width = east - west + (east < west ? 360 : 0);
  const eastOfMargin = (lon - west + FAR_OUTSIDE + 720) % 360;
  return eastOfMargin > width + 2 * FAR_OUTSIDE || lat < south - FAR_OUTSIDE || lat > north + FAR_OUTSIDE;
}

/** GeoSPARQL's `<URI>` means the order of axes that the authority gives. All else has x first. */
export async function hasNorthFirst(crs: string): Promise<boolean> {
  if (!crs.startsWith('<')) return false;
  return isWgs84(crs) ? codeOf(crs) !== 'OGC:CRS84' : ((await systemOf(crs))?.northFirst ?? false);
}
