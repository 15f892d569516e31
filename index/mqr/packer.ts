/**
 * Cuts a draft into pages, from the bottom up.
 *
 * A node stays with its children for as long as they fit in one page together. When they do not, the children move
 * out, as many to a page as fit. A page that would be under 40% full is not made: its subtrees stay with their parent.
 * So pages split as subtrees grow, merge into their parents as they shrink, and all but the root's are 40% full.
 */
import { copyWords } from '../entries.js';
import { Subtree } from './draft.js';
import type { Draft, Places } from './draft.js';
import { BRANCHES, FIRST_NODE, REFERENCE, TALLY, farReference, tally } from './page.js';
import type { MqrPage } from './page.js';
import { EQ, PLACES } from './places.js';

export const MIN_FILL = 0.4;

/** Where packed pages go. */
export interface PageSink {
  /** Whether pages are to be filled as far as they go, or evenly, which leaves each room to grow. */
  readonly fillsUp: boolean;
  /** A blank page to write into, and the id that it will have: `preferred` if that is still free. */
  next(preferred: number): { id: number; page: MqrPage };
  done(id: number, page: MqrPage): void;
  /** Is told of items that may have changed their page. */
  placed(id: number, page: number): void;
}

/** Some places of one node, whose subtrees are to share a page. */
interface Bin {
  places: number[];
  weight: number;
}

export class Packer {
  /** How many open nodes were written. */
  written = 0;

  constructor(
    private readonly draft: Draft,
    /** The words that a page has for nodes. */
    private readonly capacity: number,
    private readonly sink: PageSink,
  ) {}

  /** Packs all that the draft has opened or read below this subtree. */
  packAll(subtree: Subtree): void {
    if (subtree.places !== undefined) {
      for (const entry of subtree.places) if (entry instanceof Subtree) this.packAll(entry);
      this.pack(subtree);
    } else if (this.draft.pages.has(subtree.page)) {
      subtree.weight = this.draft.load(subtree).spanOf(subtree.start);
    }
  }

  /** Weighs an open node whose children are packed, and moves out those that must go. */
  pack(node: Subtree): void {
    const places = node.places as Places;
    // Subtrees that had a page of their own keep it. Deciding afresh would shuffle pages at every write.
    this.moveOut(places, (child) => child.listedAt >= 0);
    node.weight = this.weigh(places);
    if (node.weight <= this.capacity) return;
    this.moveOut(places, () => true);
    node.weight = this.weigh(places);
  }

  /** Writes the root's page, and gives its id. */
  finish(root: Subtree): number {
    return this.writePage([root], [EQ]);
  }

  private weigh(places: Places): number {
    let weight = 1;
    for (const entry of places) {
      if (entry !== undefined)
        weight += typeof entry === 'number' ? this.draft.layout.stride : BRANCHES.stride + entry.weight;
    }
    return weight;
  }

  private moveOut(places: Places, may: (child: Subtree) => boolean): void {
    const weightAt = (place: number): number => (places[place] as Subtree).weight;
    const movable: number[] = [];
    for (let place = 0; place < PLACES; place++) {
      const entry = places[place];
      if (entry instanceof Subtree && entry.weight > 0 && may(entry)) movable.push(place);
    }
    if (movable.length === 0) return;
    for (const bin of this.binsFor(
      movable.sort((a, b) => weightAt(b) - weightAt(a)),
      weightAt,
    )) {
      if (bin.weight < MIN_FILL * this.capacity) continue;
      const id = this.writePage(
        places,
        bin.places.sort((a, b) => a - b),
      );
      for (const place of bin.places) {
        const { box, count, height } = places[place] as Subtree;
        places[place] = Object.assign(new Subtree(box, count, height), { page: id, listedAt: place });
      }
    }
  }

  /** Heaviest first, each into the fullest bin with room. Or, to even out as many bins as that takes, the emptiest. */
  private binsFor(heaviestFirst: readonly number[], weightAt: (place: number) => number): Bin[] {
    const deal = (bins: Bin[], order: number): Bin[] => {
      for (const place of heaviestFirst) {
        const weight = weightAt(place);
        const bin = bins
          .sort((a, b) => order * (a.weight - b.weight))
          .find((other) => other.weight + weight <= this.capacity);
        if (bin === undefined) bins.push({ places: [place], weight });
        else {
          bin.places.push(place);
          bin.weight += weight;
        }
      }
      return bins;
    };
    const full = deal([], -1);
    if (full.length === 1 || this.sink.fillsUp) return full;
    const even = deal(
      full.map(() => ({ places: [], weight: 0 })),
      1,
    );
    return even.every((bin) => bin.weight >= MIN_FILL * this.capacity) ? even : full;
  }

  private writePage(entries: Places, places: readonly number[]): number {
    const { id, page } = this.sink.next((entries[places[0]] as Subtree).page);
    let end = FIRST_NODE;
    for (const place of places) {
      const subtree = entries[place] as Subtree;
      this.write(subtree, page, id, end);
      page.setRoot(place, end, (end += subtree.weight));
    }
    this.sink.done(id, page);
    return id;
  }

  private write(subtree: Subtree, page: MqrPage, id: number, start: number): void {
    const { draft, sink } = this;
    const { stride, idOffset } = draft.layout;
    const { values } = page;
    const { places } = subtree;
    if (places === undefined) {
      draft
        .load(subtree)
        .bytes.copy(page.bytes, 8 * start, 8 * subtree.start, 8 * (subtree.start + subtree.weight));
      if (subtree.page !== id)
        page.forEachItem(start, start + subtree.weight, (at) => sink.placed(values[at + idOffset], id));
      return;
    }

    const order: number[] = [];
    for (let place = 0; place < PLACES; place++) if (typeof places[place] === 'number') order.push(place);
    const itemCount = order.length;
    for (let place = 0; place < PLACES; place++) if (places[place] instanceof Subtree) order.push(place);
    page.setNode(start, subtree.kind, itemCount, order, subtree.weight);
    this.written++;

    let next = page.branchAt(start, order.length - itemCount);
    order.forEach((place, i) => {
      const entry = places[place];
      if (typeof entry === 'number') {
        copyWords(draft.records, entry, values, page.itemAt(start, i), stride);
        sink.placed(draft.idOf(entry), id);
      } else if (entry !== undefined) {
        const at = page.branchAt(start, i - itemCount);
        copyWords(entry.box, 0, values, at, 4);
        values[at + TALLY] = tally(entry.count, entry.height);
        values[at + REFERENCE] = entry.weight === 0 ? farReference(entry.page, place) : at - next;
        if (entry.weight > 0) this.write(entry, page, id, next);
        next += entry.weight;
      }
    });
  }
}
