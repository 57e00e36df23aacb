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
    if (this.length + count > this.#items.length) this.reserve(2 * (this.length + count));
    this.length += count;
    return this.#items;
  }

  reserve(capacity: number): void {
    if (capacity <= this.#items.length) return;
    const items = new this.#create(capacity);
    items.set(this.view());
    this.#items = items;
  }

  /** The items, sharing the list's storage. */
  view(): Items {
    return this.#items.subarray(0, this.length) as Items;
  }
}

/** A list of positions. It has a class of its own so that the engine compiles `push` for one kind of array. */
export class Positions extends List<Int32Array> {
  constructor() {
    super(Int32Array);
  }

  push(item: number): void {
    this.extend(1)[this.length - 1] = item;
  }
}

/** The line of each row, kept only where it is not the one after the last. */
export class Lines {
  length = 0;
  last = -1;
  readonly #jumps: [row: number, line: number][] = [];

  get hasGaps(): boolean {
    return this.#jumps.length > 1;
  }

  push(line: number): void {
    if (line !== this.last + 1) this.#jumps.push([this.length, line]);
    this.last = line;
    this.length++;
  }

  at(row: number): number {
    const [from, line] = this.#jumps.findLast(([first]) => first <= row) as [number, number];
    return line + row - from;
  }
}
