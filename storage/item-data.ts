/** Items' JSON, a row each, kept out of the tree's pages so that queries read it only when asked. */
import { crc32 } from 'node:zlib';
import { seedOf } from './checksum.js';
import { corrupt } from './errors.js';
import type { State } from './header.js';
import type { SqliteFile } from './sqlite-file.js';

/** One statement for many rows saves most of the cost of crossing into SQLite. */
const BATCH_ROWS = 64;
const INSERT_BATCH = `INSERT INTO data VALUES ${Array(BATCH_ROWS).fill('(?, ?, ?)').join(', ')}`;
const INSERT_ONE = 'INSERT INTO data VALUES (?, ?, ?)';

function parse(id: number, checksum: unknown, json: unknown): unknown {
  try {
    if (typeof json === 'string' && checksum === crc32(json, seedOf(id))) return JSON.parse(json);
  } catch {
    // Reported below.
  }
  throw corrupt(`the data of item ${id} is damaged`);
}

export class ItemData {
  constructor(
    private readonly file: SqliteFile,
    private readonly state: State,
  ) {}

  get(id: number): unknown {
    if (this.state.itemsWithData === 0) return undefined;
    const [row] = this.file.rows('SELECT checksum, json FROM data WHERE id = ?', id);
    return row === undefined ? undefined : parse(id, row[0], row[1]);
  }

  /** Stores the data of items that have none yet. */
  add(ids: readonly number[], texts: readonly string[]): void {
    for (let done = 0; done < ids.length;) {
      const rows = ids.length - done >= BATCH_ROWS ? BATCH_ROWS : 1;
      const parameters: (number | string)[] = [];
      for (let i = done; i < done + rows; i++)
        parameters.push(ids[i], crc32(texts[i], seedOf(ids[i])), texts[i]);
      this.state.itemsWithData += this.file.run(rows === 1 ? INSERT_ONE : INSERT_BATCH, parameters);
      done += rows;
    }
  }

  delete(id: number): void {
    if (this.state.itemsWithData > 0)
      this.state.itemsWithData -= this.file.run('DELETE FROM data WHERE id = ?', [id]);
  }

  /** Reads every row, and visits the id of each. */
  forEach(visit: (id: number) => void, onDamage: (error: unknown) => void): void {
    // Few rows at a time, as each may hold 16 MB.
    for (const [id, checksum, json] of this.file.scan('data', 'id, checksum, json', 8)) {
      try {
        visit(id as number);
        parse(id as number, checksum, json);
      } catch (error) {
        onDamage(error);
      }
    }
  }
}
