/** Which page holds each item. */
import { CHECKSUM_BYTES, isSealed, seal, seedOf } from './checksum.js';
import { corrupt } from './errors.js';
import type { SqliteFile } from './sqlite-file.js';

/** A row holds a bucket of consecutive ids, so dense ids cost five bytes each and few rows to write. */
const BUCKET_IDS = 256;
const ENTRY_BYTES = 5;
const CACHED_BUCKETS = 8192;

/** The page of each id in a bucket, or 0. */
type Bucket = Uint32Array;

function decode(number: number, blob: unknown): Bucket {
  const bucket = new Uint32Array(BUCKET_IDS);
  if (blob === undefined) return bucket;
  if (!isSealed(blob, seedOf(number)) || (blob.length - CHECKSUM_BYTES) % ENTRY_BYTES !== 0) {
    throw corrupt(`the directory of the ids from ${number * BUCKET_IDS} fails its checksum`);
  }
  for (let at = CHECKSUM_BYTES; at < blob.length; at += ENTRY_BYTES)
    bucket[blob[at]] = blob.readUInt32LE(at + 1);
  return bucket;
}

export class IdDirectory {
  private readonly cache = new Map<number, Bucket>();
  private readonly dirty = new Set<number>();
  private readonly encoded = Buffer.alloc(CHECKSUM_BYTES + BUCKET_IDS * ENTRY_BYTES);

  constructor(private readonly file: SqliteFile) {}

  /** Whether so many ids, spread over such a range, can be set in any order without overflowing the cache. */
  static fitsInCache(count: number, range: number): boolean {
    return Math.min(count, range / BUCKET_IDS + 2) <= CACHED_BUCKETS;
  }

  /** The item's page, or 0. */
  get(id: number): number {
    const number = Math.floor(id / BUCKET_IDS);
    return this.bucket(number)[id - number * BUCKET_IDS];
  }

  /** Records the item's page, 0 for none, and gives the one recorded before. */
  set(id: number, page: number): number {
    const number = Math.floor(id / BUCKET_IDS);
    const slot = id - number * BUCKET_IDS;
    const bucket = this.bucket(number);
    const before = bucket[slot];
    if (before !== page) {
      bucket[slot] = page;
      this.dirty.add(number);
    }
    return before;
  }

  clear(): void {
    this.forget();
    this.file.run('DELETE FROM directory');
  }

  flush(): void {
    for (const number of Float64Array.from(this.dirty).sort()) this.write(number, this.bucket(number));
    this.dirty.clear();
  }

  forget(): void {
    this.cache.clear();
    this.dirty.clear();
  }

  /** Visits every entry in id order, reading the file itself. */
  forEach(visit: (id: number, page: number) => void, onDamage: (error: unknown) => void): void {
    this.flush();
    for (const [number, blob] of this.file.scan('directory', 'id, bytes', 256) as Iterable<
      [number, unknown]
    >) {
      try {
        decode(number, blob).forEach((page, slot) => {
          if (page !== 0) visit(number * BUCKET_IDS + slot, page);
        });
      } catch (error) {
        onDamage(error);
      }
    }
  }

  private bucket(number: number): Bucket {
    return this.cache.get(number) ?? this.load(number);
  }

  private load(number: number): Bucket {
    if (this.cache.size >= CACHED_BUCKETS) {
      this.flush();
      this.forget();
    }
    const blob = this.file.value('SELECT bytes FROM directory WHERE id = ?', number, 'read directory bucket');
    const bucket = decode(number, blob);
    this.cache.set(number, bucket);
    return bucket;
  }

  private write(number: number, bucket: Bucket): void {
    const { encoded } = this;
    let end = CHECKSUM_BYTES;
    for (let slot = 0; slot < BUCKET_IDS; slot++) {
      if (bucket[slot] === 0) continue;
      encoded[end] = slot;
      end = encoded.writeUInt32LE(bucket[slot], end + 1);
    }
    if (end === CHECKSUM_BYTES) this.file.run('DELETE FROM directory WHERE id = ?', [number]);
    else
      this.file.run('REPLACE INTO directory VALUES (?, ?)', [
        number,
        seal(encoded.subarray(0, end), seedOf(number)),
      ]);
  }
}
