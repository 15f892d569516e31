/** Reading: which committed state a handle sees, and when it moves on to a later one. */
import { performance } from 'node:perf_hooks';
import { clearImmediate, setImmediate } from 'node:timers';
import { NearpageError } from '../errors.js';
import { succeeds } from './file-errors.js';
import type { View } from './view.js';

/**
 * A snapshot lasts until the next turn of the event loop, because looking for other writers costs as much as a
 * query. A loop that never yields still renews it after this many calls and page accesses, so that the
 * writer's log can be restarted.
 */
const SNAPSHOT_WORK = 8192;
/** A slow loop would take too long over that. So it looks at the log this often, and renews if that is long. */
const LOG_LOOK_MS = 20;
/** Even the clock is too dear for every query. It is read after 1, 2, 4, … calls and accesses, up to so many. */
const LONGEST_STRIDE = 32;

/** Taken now, and from the module, because a test's fake timers would swallow the one call that ends a snapshot. */
const [soon, cancel] = [setImmediate, clearImmediate];

/** This thread's handles that may have a snapshot. Each is listed for one turn at most, so this keeps none alive. */
const pending = new Map<Snapshots, NodeJS.Immediate>();

/** A writer would wait for this thread's readers in vain, as they cannot move while it blocks the thread. */
export function releaseIdleSnapshots(): void {
  for (const snapshots of pending.keys()) snapshots.releaseIfIdle();
}

export class Snapshots {
  /** Whether the handle keeps one snapshot until it is closed. */
  isHeld = false;
  private calls = 0;
  /** These three count calls and page accesses. */
  private renewAt = 0;
  private reviewAt = 0;
  private stride = 1;
  private lookedAtLog = 0;

  constructor(private readonly view: View) {}

  ensure(): void {
    if (++this.calls + this.view.counters.tree.accesses >= this.reviewAt) this.review();
  }

  /** Moves on to the latest commit, unless a transaction or a query is under way. */
  refresh(): void {
    const { view } = this;
    view.assertUsable();
    if (this.isHeld && !view.driver.inTransaction)
      throw new NearpageError(
        'INDEX_CHANGED',
        'the snapshot was lost through an earlier failure; open the index again',
      );
    if (!this.isIdle) return;
    this.expire();
    this.releaseSoon();
    view.catchUp(view.driver.beginRead());
    this.renewAt = this.work + SNAPSHOT_WORK;
    this.lookedAtLog = performance.now();
    this.stride = 1;
  }

  /** Takes a snapshot, and keeps it until the handle is closed. */
  hold(): void {
    this.refresh();
    this.isHeld = true;
  }

  /** Makes the next call take a new snapshot. */
  expire(): void {
    this.renewAt = this.reviewAt = 0;
  }

  releaseIfIdle(): void {
    if (!this.isIdle) return;
    this.expire();
    // If this fails, every snapshot and transaction starts by trying again.
    succeeds(() => this.view.driver.rollback());
  }

  releaseSoon(): void {
    if (pending.has(this)) return;
    const release = (): void => {
      pending.delete(this);
      this.releaseIfIdle();
    };
    pending.set(this, soon(release));
  }

  close(): void {
    this.expire();
    cancel(pending.get(this));
    pending.delete(this);
  }

  private review(): void {
    if (this.work >= this.renewAt) return this.refresh();
    const now = performance.now();
    if (now - this.lookedAtLog < LOG_LOOK_MS) this.stride = Math.min(2 * this.stride, LONGEST_STRIDE);
    else {
      this.lookedAtLog = now;
      this.stride = 1;
      if (this.view.driver.isLogLong?.()) return this.refresh();
    }
    this.reviewAt = Math.min(this.work + this.stride, this.renewAt);
  }

  private get work(): number {
    return this.calls + this.view.counters.tree.accesses;
  }

  protected get isIdle(): boolean {
    return !this.isHeld && this.view.depth === 0 && this.view.callbacks === 0;
  }
}
