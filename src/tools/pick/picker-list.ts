// The state of the picker's list: what matches the query, where the cursor is, and what is marked.
import type { Search } from './stage.js';

export class PickerList<T> {
  readonly #all: readonly T[];
  readonly #search: Search<T>;
  readonly #marked = new Set<T>();
  #query: string;
  #matches: readonly T[];
  /** The index in the matches of the row under the cursor. */
  #cursor = 0;
  /** The index of the first row on the screen. */
  #scroll = 0;

  constructor(all: readonly T[], search: Search<T>, query: string) {
    this.#all = all;
    this.#search = search;
    this.#query = query;
    this.#matches = search(query);
  }

  get query(): string {
    return this.#query;
  }

  get matchCount(): number {
    return this.#matches.length;
  }

  get markedCount(): number {
    return this.#marked.size;
  }

  /** The item under the cursor, unless nothing matches. */
  get current(): T | undefined {
    return this.#matches[this.#cursor];
  }

  isMarked(item: T): boolean {
    return this.#marked.has(item);
  }

  /** Marks stay when the query changes, so that a person can gather items over several queries. */
  setQuery(query: string): void {
    if (query === this.#query) return;
    this.#query = query;
    this.#matches = this.#search(query);
    this.#cursor = 0;
  }

  moveCursor(rows: number): void {
    const last = this.#matches.length - 1;
    this.#cursor = Math.max(0, Math.min(last, this.#cursor + rows));
  }

  toggleCurrent(): void {
    if (this.current !== undefined) this.#toggle([this.current]);
  }

  toggleAllMatches(): void {
    this.#toggle(this.#matches);
  }

  /** What Enter takes: the marked items in their first order, or else the one under the cursor. */
  selection(): T[] {
    if (this.#marked.size > 0) return this.#all.filter((item) => this.#marked.has(item));
    return this.current === undefined ? [] : [this.current];
  }

  /** The items for a window of this height, scrolled no further than it takes to show the cursor. */
  visible(height: number): readonly T[] {
    if (this.#cursor < this.#scroll) this.#scroll = this.#cursor;
    if (this.#cursor >= this.#scroll + height) this.#scroll = this.#cursor - height + 1;
    return this.#matches.slice(this.#scroll, this.#scroll + height);
  }

  /** Marks the items, or unmarks them if all are marked. */
  #toggle(items: readonly T[]): void {
    const areAllMarked = items.every((item) => this.#marked.has(item));
    for (const item of items) {
      if (areAllMarked) this.#marked.delete(item);
      else this.#marked.add(item);
    }
  }
}
