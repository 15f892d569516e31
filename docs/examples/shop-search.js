// Shops in the application's own database: full-text search for their names, and an index for their places.
//
//   node shop-search.js shops.db add 'Boulangerie du Pont' 2.35 48.86
//   node shop-search.js shops.db find boulang 2.34 48.85
//   node shop-search.js shops.db close 1
import Database from 'better-sqlite3';
import { open } from 'nearpage';

const [path, command, text, ...coordinates] = process.argv.slice(2);
const point = coordinates.map(Number);
if (!['add', 'close', 'find'].includes(command) || text === undefined) {
  console.error('usage: node shop-search.js DATABASE add NAME LON LAT | find TEXT LON LAT | close ID');
  process.exit(2);
}

const db = new Database(path);
db.pragma('journal_mode = WAL');
db.exec('CREATE VIRTUAL TABLE IF NOT EXISTS shops USING fts5(name)');
const places = open(db, { name: 'shops', metric: 'geographic' });

// Each command is one transaction. If the index refuses a point, or the process dies, the row is gone too.
const commands = {
  add() {
    const { lastInsertRowid } = db.prepare('INSERT INTO shops (name) VALUES (?)').run(text);
    places.insert({ id: lastInsertRowid, point });
  },
  close() {
    db.prepare('DELETE FROM shops WHERE rowid = ?').run(Number(text));
    places.delete(Number(text));
  },
  find() {
    // In quotes, what the user typed is text and no query. The star lets a word go on.
    const prefix = `"${text.replaceAll('"', '""')}"*`;
    const among = db.prepare('SELECT rowid FROM shops WHERE shops MATCH ?').pluck().all(prefix);
    const nameOf = db.prepare('SELECT name FROM shops WHERE rowid = ?').pluck();
    for (const { id, distance } of places.nearest(point, { k: 5, among }))
      console.log(`${id} ${JSON.stringify(nameOf.get(id))}, ${Math.round(distance)} m`);
  },
};
db.transaction(commands[command])();
db.close();
