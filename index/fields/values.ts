/** What a field's name means in an item's data. */

/** What a condition can name, and an index can tell apart. */
export type Scalar = string | number | boolean | null;

export function isScalar(value: unknown): value is Scalar {
  return (
    value === null || typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
  );
}

function ownValue(object: unknown, key: string): unknown {
  const isRecord = typeof object === 'object' && object !== null && !Array.isArray(object);
  return isRecord && Object.hasOwn(object, key) ? (object as Record<string, unknown>)[key] : undefined;
}

/** A name with dots is a key of that name if there is one, and else a path. Inherited keys never count. */
export function fieldValue(data: unknown, name: string): unknown {
  const value = ownValue(data, name);
  if (value !== undefined || !name.includes('.')) return value;
  let part = data;
  for (let start = 0, end = 0; end >= 0 && part !== undefined; start = end + 1) {
    end = name.indexOf('.', start);
    part = ownValue(part, name.slice(start, end < 0 ? undefined : end));
  }
  return part;
}
