/** The storage of a named index. It holds nothing between calls, and its writes join the connection's transaction. */
import { succeeds } from '../file-errors.js';
import { Snapshots } from '../snapshots.js';
import { Store } from '../store.js';
import { dropTables } from '../tables.js';
import { Transactions } from '../transactions.js';
import type { NamedDriver } from './named-driver.js';
import { closedConnection, endedByApplication } from './statements.js';

/** A snapshot for each call. */
class CallSnapshots extends Snapshots {
  constructor(private readonly store: NamedStore) {
    super(store);
  }

  override ensure(): void {
    this.refresh();
  }

  override refresh(): void {
    const { store } = this;
    store.assertUsable();
    if (store.depth > 0) store.transactions.confirm();
    else if (store.callbacks === 0 && !store.driver.isReading) store.catchUp(store.driver.beginRead());
  }

  override releaseIfIdle(): void {
    if (this.isIdle) this.store.driver.endRead();
  }

  /** By the next turn, the connection's transaction may be the application's. */
  override releaseSoon(): void {}
}

/**
 * A transaction keeps its changes in memory while the application's code runs in it, and that code can roll back to a
 * savepoint of its own. We could not undo just the writes since then, but we can notice it, and fail as a whole.
 */
class JoinedTransactions extends Transactions {
  /** The stamp when the transaction began, and its `progress` when the stamp last moved. */
  private firstStamp = NaN;
  private traced = 0;
  private readonly confirmLater = (): void => this.confirm();

  constructor(private readonly store: NamedStore) {
    super(store, store.snapshots);
  }

  /** Most writes in a transaction find their pages in memory. They can do no harm yet, and so save the look. */
  override write<T>(work: () => T): T {
    const { depth, driver } = this.store;
    if (depth === 0) return super.run(work);
    if (!driver.inTransaction) this.confirm();
    driver.beforeNext = this.confirmLater;
    return super.write(work);
  }

  override run<T>(work: () => T): T {
    const { store } = this;
    const { driver, depth } = store;
    if (depth > 0) this.confirm();
    const { expectedStamp } = driver;
    try {
      return super.run(() => {
        if (depth === 0) [this.firstStamp, this.traced] = [driver.expectedStamp, this.progress];
        try {
          const result = work();
          if (driver.expectedStamp !== this.firstStamp) this.confirm();
          return result;
        } catch (error) {
          if (!driver.inTransaction) succeeds(() => this.confirm());
          throw error;
        }
      });
    } catch (error) {
      driver.expectedStamp = expectedStamp;
      throw error;
    }
  }

  /** Throws unless the connection's transaction still holds all that this one has done. */
  confirm(): void {
    const { store } = this;
    const { driver } = store;
    store.assertUsable();
    driver.beforeNext = undefined;
    const isWhole = driver.readStamp() === driver.expectedStamp;
    if (isWhole && driver.inTransaction) return;
    store.changes.noteEverything();
    // The application has committed what we had written so far, and the index is damaged without the rest.
    if (isWhole && driver.expectedStamp !== this.firstStamp) {
      driver.beginWrite();
      this.commit();
    }
    const error = endedByApplication();
    store.fail(error);
    throw error;
  }

  /** At the end of a call inside a transaction. A query can write too, when it evicts a dirty page. */
  trace(): void {
    const { driver, failure } = this.store;
    driver.beforeNext = undefined;
    if (this.progress === this.traced || failure !== undefined) return;
    driver.advanceStamp();
    this.traced = this.progress;
  }

  /** The application may have written rows of its own in it. A nested one leaves a trace even if it changed nothing. */
  protected override endUnchanged(): void {
    const { driver, state } = this.store;
    driver.commit(driver.expectedStamp === this.firstStamp ? undefined : state.stamp);
  }

  private get progress(): number {
    return this.store.version + this.store.driver.writes;
  }
}

export class NamedStore extends Store {
  declare readonly driver: NamedDriver;
  override readonly snapshots: Snapshots = new CallSnapshots(this);
  override readonly transactions: JoinedTransactions = new JoinedTransactions(this);

  override readonly endCall = (): void => {
    if (this.depth === 0) this.snapshots.releaseIfIdle();
    else if (this.callbacks === 0 && !this.closed) this.transactions.trace();
  };

  constructor(driver: NamedDriver) {
    super(driver, driver.tables);
  }

  /** A stamp from our own past is a rollback. The change log does not lead there, so all the caches are emptied. */
  override catchUp(stamp: number): void {
    if (stamp !== this.state.stamp) super.catchUp(NaN);
  }

  override assertOpen(): void {
    super.assertOpen();
    if (!this.driver.link.isOpen()) throw closedConnection();
  }

  drop(): void {
    const { driver, transactions } = this;
    transactions.assertWritable();
    transactions.assertNone('drop');
    driver.atomically(() => dropTables(driver, this.tables));
    this.close();
  }
}
