/** Where an index lives: in a file of its own, or under a name in a database that it shares. */
import { NearpageError, unsupported } from '../../errors.js';
import { copyOut } from '../../storage/named/copy.js';
import type { NamedDriver } from '../../storage/named/named-driver.js';
import { NamedStore } from '../../storage/named/named-store.js';
import { backUp } from '../../storage/sqlite/backup.js';
import type { SqliteFile } from '../../storage/sqlite/sqlite-file.js';
import { Store } from '../../storage/store.js';
import { NAMES_SQL, listOfNames } from '../../storage/tables.js';
import { create } from './migrate.js';
import type { SettingsPolicy } from './migrate.js';

/** What the two do differently, apart from snapshots and transactions. */
export interface Home {
  readonly store: Store;
  /** The database's real path. */
  readonly location: string;
  /** Whether the store is a copy that stands in for a file of format 1. */
  isConverted(): boolean;
  /** Gives free space back to the file system. */
  shrink(): void;
  backUp(path: string): void | Promise<void>;
  drop(): void;
}

export function ownFile(file: SqliteFile): Home {
  const store = new Store(file);
  return {
    store,
    location: file.location,
    isConverted: () => file.isConverted,
    shrink: () => file.vacuum(),
    backUp(path) {
      if (store.snapshots.isHeld) store.snapshots.refresh();
      return backUp(file, path, store.snapshots.isHeld);
    },
    drop() {
      store.assertOpen();
      throw unsupported('drop is for an index with a name; close this one, and delete its file');
    },
  };
}

function missingIndex(driver: NamedDriver): NearpageError {
  const names = driver.rows(NAMES_SQL);
  const others = names.length === 0 ? '' : `; the database holds ${listOfNames(names)}`;
  return new NearpageError('NOT_FOUND', `${driver.path} does not exist${others}`);
}

/** Creates the index if the database lacks it. */
export function sharedDatabase(driver: NamedDriver, policy: SettingsPolicy): Home {
  if (!driver.exists()) {
    if (driver.options.readonly) throw missingIndex(driver);
    const wanted = policy.forNew();
    driver.begin();
    try {
      // Another process may have got there first.
      if (!driver.exists()) create(driver, wanted, undefined, driver.tables);
    } finally {
      driver.rollback();
    }
  }
  const store = new NamedStore(driver);
  return {
    store,
    location: driver.location,
    isConverted: () => false,
    // VACUUM would rewrite the application's tables, and may renumber their rows.
    shrink: () => undefined,
    backUp(path) {
      if (driver.inTransaction)
        throw unsupported("backup cannot run inside the connection's transaction; commit that first");
      store.ensureSnapshot();
      copyOut(driver, path);
    },
    drop: () => store.drop(),
  };
}
