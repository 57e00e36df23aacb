/** A typed array that grows at its end. */
export class List<Items extends Float64Array | Int32Array> {
  length = 0;
  readonly #create: new (
    length: number,
  ) => Items;
  #items: Items;

  constructor(create: new (length: number) => Items) {
    this.#create = create;
    this.#items = new create(64);
  }

  /** Makes room for `count` more items, and gives the storage to write them to. */
  extend(count: number): Items {
    this.length += count;
    if (this.length > this.#items.length) {
      const items = new this.#create(Math.max(this.length, 2 * this.#items.length));
      items.set(this.#items);
      this.#items = items;
    }
    return this.#items;
  }

  push(item: number): void {
    this.extend(1)[this.length - 1] = item;
  }

  /** The items, sharing the list's storage. */
  view(): Items {
    return this.#items.subarray(0, this.length) as Items;
  }
}

/** Numbers distinct texts in the order of their first appearance. */
export class Codes {
  readonly texts: string[] = [];
  readonly #codes = new Map<string, number>();
  #last = -1;

  codeOf(text: string): number {
    // Rows are mostly in order, so a label is the last one again or the one after it.
    const { texts } = this;
    if (this.#last >= 0 && texts[this.#last] === text) return this.#last;
    if (this.#last + 1 < texts.length && texts[this.#last + 1] === text) return ++this.#last;
    this.#last = this.#codes.get(text) ?? texts.length;
    if (this.#last === texts.length) this.#codes.set(text, texts.push(text) - 1);
    return this.#last;
  }
}
