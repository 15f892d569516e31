/** Gets between nearpage and SQLite by wrapping better-sqlite3's prototypes. Child processes use it too. */
import Database from 'better-sqlite3';

const probe = new Database(':memory:');
const Statement = Object.getPrototypeOf(probe.prepare('SELECT 1'));
probe.close();

const METHODS = [
  [Statement, 'run'],
  [Statement, 'get'],
  [Statement, 'all'],
  [Database.prototype, 'exec'],
];

/** Runs `work`, and meanwhile hands each call of SQLite to `handle({ db, sql, proceed })`. */
export function intercepting(handle, work) {
  const originals = METHODS.map(([owner, name]) => owner[name]);
  let handling = false;
  METHODS.forEach(([owner, name], i) => {
    owner[name] = function (...args) {
      const proceed = () => originals[i].apply(this, args);
      if (handling) return proceed();
      handling = true;
      try {
        return handle({ db: this.database ?? this, sql: this.source ?? args[0], proceed });
      } finally {
        handling = false;
      }
    };
  });
  try {
    return work();
  } finally {
    METHODS.forEach(([owner, name], i) => (owner[name] = originals[i]));
  }
}

/** The connection that an open index uses. */
export function connectionOf(index) {
  let connection;
  intercepting(
    ({ db, proceed }) => ((connection = db), proceed()),
    () => index.refresh(),
  );
  return connection;
}

export function ioError() {
  return new Database.SqliteError('disk I/O error', 'SQLITE_IOERR');
}
