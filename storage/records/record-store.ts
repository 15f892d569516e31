/**
 * Items' records, on pages of their own behind their own buffer. A leaf's entry names its record's page, so a split
 * moves no record.
 *
 * New records go to the *open* page. When that is full, the next is the fullest of those that deletions have made
 * roomy enough, or a new one.
 */
import { Frame } from '../buffer/frames.js';
import { PageBuffer } from '../buffer/page-buffer.js';
import { PageTable, SQLITE_ROW_BYTES } from '../buffer/page-table.js';
import { KIND_AT, PAGE_KINDS } from '../buffer/page.js';
import type { PageSource } from '../buffer/page.js';
import type { View } from '../view.js';
import { FIRST_OVERFLOW_PAGE, HEADER_BYTES, RecordPage, SLOT_BYTES, STUB_BYTES } from './record-page.js';
import { StoredRecord } from './stored-record.js';

/** A page with this share of its bytes free is listed in the table `roomy_pages`. */
const ROOMY_SHARE = 1 / 4;
const LONG_RECORD_PAGES = 8;
/** How many pages a reader outside the buffer keeps. */
const INSPECTED_PAGES = 64;

export class RecordStore {
  readonly pages: PageBuffer<RecordPage>;
  private readonly table: PageTable;

  constructor(
    private readonly view: View,
    pageSize: number,
    bufferPages: number,
  ) {
    this.table = new PageTable(view, 'data', pageSize - SQLITE_ROW_BYTES);
    this.pages = new PageBuffer(this.table, bufferPages, (id, frame) => new RecordPage(id, frame));
  }

  /** Pages for one pass over the index. It counts nothing, leaves the buffer alone, and must not outlast a write. */
  inspector(): PageSource<RecordPage> {
    const kept = new Map<number, RecordPage>();
    return {
      get: (id) => {
        const page = kept.get(id) ?? this.pages.inspect(id);
        if (kept.size === INSPECTED_PAGES) kept.clear();
        kept.set(id, page);
        return page;
      },
    };
  }

  /** Stores a record, and gives its page. */
  add(id: number, record: Uint8Array): number {
    const inline = this.inlinePart(record);
    const page = this.pageWithRoom(inline.length + SLOT_BYTES);
    page.append(id, inline, inline !== record);
    this.pages.markDirty(page);
    return page.id;
  }

  /** Stores another record for an item, in the same page if it fits there. Gives its page. */
  replace(id: number, pageId: number, record: Uint8Array): number {
    const page = this.takeOut(id, pageId);
    const fits = record.length + SLOT_BYTES <= page.room;
    if (fits) page.append(id, record, false);
    this.settle(page);
    return fits ? pageId : this.add(id, record);
  }

  remove(id: number, pageId: number): void {
    this.settle(this.takeOut(id, pageId));
  }

  clear(): void {
    const { tables, state } = this.view;
    this.pages.freeAll();
    tables.roomy_pages.clear();
    state.openDataPage = state.overflowPages = 0;
  }

  /** Writes a bulk load's records in their order, past the buffer, into a cleared store. `add` gives the page. */
  packer(): { add(id: number, record: Uint8Array): number; finish(): void } {
    const { table } = this;
    const frame = Frame.blank(table.length);
    let page: RecordPage | undefined;
    const finish = (): void => {
      if (page !== undefined) table.write((this.view.state.openDataPage = page.id), frame.bytes);
    };
    const add = (id: number, record: Uint8Array): number => {
      const inline = this.inlinePart(record);
      if (page === undefined || page.room < inline.length + SLOT_BYTES) {
        finish();
        frame.floats.fill(0);
        page = new RecordPage(table.allocate(), frame);
      }
      page.append(id, inline, inline !== record);
      return page.id;
    };
    return { add, finish };
  }

  /** The record itself if a page can hold it. Otherwise it writes the overflow pages, and gives what is left. */
  private inlinePart(record: Uint8Array): Uint8Array {
    const { table } = this;
    const room = table.length - HEADER_BYTES;
    if (record.length + SLOT_BYTES <= room) return record;
    // Keeping the odd bytes inline fills the last overflow page. A long record keeps all that it can instead: a
    // geometry starts with the top of its index, and most queries then read nothing else.
    const most = room - STUB_BYTES - SLOT_BYTES;
    const odd = record.length % room;
    const kept = record.length >= LONG_RECORD_PAGES * room ? most : odd <= most ? odd : 0;
    const inline = Buffer.allocUnsafe(STUB_BYTES + kept);
    inline.writeDoubleLE(FIRST_OVERFLOW_PAGE + this.view.state.overflowPages, 0);
    inline.writeUInt32LE(record.length, 8);
    inline.set(record.subarray(0, kept), STUB_BYTES);
    const bytes = Buffer.allocUnsafe(table.length);
    for (let at = kept; at < record.length; at += room) {
      bytes.fill(0).set(record.subarray(at, at + room), HEADER_BYTES);
      bytes[KIND_AT] = PAGE_KINDS.overflow;
      table.write(FIRST_OVERFLOW_PAGE + this.view.state.overflowPages++, bytes);
    }
    return inline;
  }

  private takeOut(id: number, pageId: number): RecordPage {
    const page = this.pages.get(pageId);
    const slot = page.slotOf(id);
    const { firstOverflow, overflowPages } = new StoredRecord(this.pages, page, slot);
    for (let i = 0; i < overflowPages; i++) this.pages.free(firstOverflow + i);
    if (this.isRoomy(page)) this.view.tables.roomy_pages.delete(pageId);
    page.remove(slot);
    return page;
  }

  /** Frees a changed page if it is empty, and else saves it. */
  private settle(page: RecordPage): void {
    const { state } = this.view;
    if (page.count > 0) {
      this.pages.markDirty(page);
      return this.listIfRoomy(page);
    }
    this.pages.free(page.id);
    if (state.openDataPage === page.id) state.openDataPage = 0;
  }

  private pageWithRoom(needed: number): RecordPage {
    const { tables, state } = this.view;
    if (state.openDataPage !== 0) {
      const open = this.pages.get(state.openDataPage);
      if (open.room >= needed) return open;
      state.openDataPage = 0;
      this.listIfRoomy(open);
    }
    const roomy = tables.roomy_pages.idOfLeastFrom(needed);
    if (typeof roomy !== 'number')
      return new RecordPage((state.openDataPage = this.table.allocate()), this.pages.blankFrame());
    const page = this.pages.get(roomy);
    // An overflow page has no slots, and would pass for empty.
    if (page.count === 0 || page.room < needed)
      throw this.table.damaged(roomy, 'has less room than is listed');
    tables.roomy_pages.delete(roomy);
    state.openDataPage = roomy;
    return page;
  }

  private isRoomy(page: RecordPage): boolean {
    return page.id !== this.view.state.openDataPage && page.room >= this.table.length * ROOMY_SHARE;
  }

  private listIfRoomy(page: RecordPage): void {
    if (this.isRoomy(page)) this.view.tables.roomy_pages.put(page.id, page.room);
  }
}
