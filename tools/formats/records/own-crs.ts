/**
 * A geometry may name a coordinate system of its own, as PostGIS's do. The name is kept beside the location and not in
 * it, so that it passes through every reader, and never reaches an item.
 */
import { isObject } from '../../../api/input/arguments.js';

const systems = new WeakMap<object, string>();

/** Gives the location back. A system that it has already is kept: a geometry's goes before its feature's. */
export function withOwnCrs<T extends object | undefined>(location: T, crs: string | undefined): T {
  if (location !== undefined && crs !== undefined && !systems.has(location)) systems.set(location, crs);
  return location;
}

export function ownCrs(location: object): string | undefined {
  return systems.get(location);
}

/** An SRID of 0 or less stands for none. */
export function crsOfSrid(srid: number | undefined): string | undefined {
  return srid !== undefined && srid > 0 ? `EPSG:${srid}` : undefined;
}

/** The name in the `crs` member that GeoJSON had until RFC 7946. A blank one names nothing. */
export function crsOfMember(member: unknown): string | undefined {
  const properties = isObject(member) && member.properties;
  const name = isObject(properties)
    ? (properties.name ?? properties.code ?? properties.href ?? properties.urn)
    : member;
  return typeof name === 'string' || typeof name === 'number' ? String(name).trim() || undefined : undefined;
}
