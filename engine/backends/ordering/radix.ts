import type { HostArray } from '../../graph/index.ts';

/** Up to this many keys, inserting each in its place beats clearing and adding up a table of counts. */
const LONGEST_INSERTED = 40;
/** From this many keys, three passes of 11 bits beat four of 8. */
const SHORTEST_WIDE = 2000;

const double = new Float64Array(1);
const single = new Float32Array(double.buffer);
/** Wasm, and every processor that runs a browser, puts the low word first. */
const halves = new Int32Array(double.buffer);

/** 32 bits that, read as unsigned, are in the order of the keys. Both zeros are one key, and NaN is the last. */
type WordOf = (key: number) => number;

const highWord: WordOf = (key) => {
  double[0] = key + 0;
  return Number.isNaN(key) ? -1 : halves[1] ^ ((halves[1] >> 31) | 0x80000000);
};
const lowWord: WordOf = (key) => {
  double[0] = key + 0;
  return Number.isNaN(key) ? -1 : halves[0] ^ (halves[1] >> 31);
};
const singleWord: WordOf = (key) => {
  single[0] = key + 0;
  return Number.isNaN(key) ? -1 : halves[0] ^ ((halves[0] >> 31) | 0x80000000);
};

/** Sorts lines of one length, stably: by a word of each key, least digit first, and then ties by a float64's other word. */
export class RadixSorter {
  readonly #words: Int32Array;
  readonly #spareWords: Int32Array;
  readonly #spareOrder: Int32Array;
  readonly #counts: Int32Array;

  constructor(length: number) {
    const spare = length > LONGEST_INSERTED ? length : 0;
    this.#words = new Int32Array(length);
    this.#spareWords = new Int32Array(spare);
    this.#spareOrder = new Int32Array(spare);
    this.#counts = new Int32Array(spare && 2 ** digitBitsFor(length));
  }

  /** Fills `order` with the positions that sort the keys which lie `stride` apart from `start`. */
  sort(keys: HostArray, start: number, stride: number, order: Int32Array): void {
    this.#readWords(keys, start, stride, order);
    this.#sortByWords(order, 0, order.length);
    if (keys instanceof Float64Array) this.#breakTies(keys, start, stride, order);
  }

  #readWords(keys: HostArray, start: number, stride: number, order: Int32Array): void {
    const words = this.#words;
    const { length } = order;
    for (let i = 0; i < length; i++) order[i] = i;
    if (keys instanceof Float64Array) for (let i = 0; i < length; i++) words[i] = highWord(keys[start + i * stride]);
    else if (keys instanceof Float32Array)
      for (let i = 0; i < length; i++) words[i] = singleWord(keys[start + i * stride]);
    else for (let i = 0; i < length; i++) words[i] = keys[start + i * stride] ^ 0x80000000;
  }

  #breakTies(keys: Float64Array, start: number, stride: number, order: Int32Array): void {
    const words = this.#words;
    for (let from = 0, to = 1; to < order.length; from = to++) {
      while (to < order.length && words[to] === words[from]) to++;
      if (to - from === 1) continue;
      for (let i = from; i < to; i++) words[i] = lowWord(keys[start + order[i] * stride]);
      this.#sortByWords(order, from, to);
    }
  }

  #sortByWords(order: Int32Array, from: number, to: number): void {
    if (to - from <= LONGEST_INSERTED) insert(this.#words, order, from, to);
    else this.#distribute(order, from, to);
  }

  #distribute(order: Int32Array, from: number, to: number): void {
    const bits = digitBitsFor(to - from);
    const own: Pairs = { words: this.#words, order };
    let [source, target] = [own, { words: this.#spareWords, order: this.#spareOrder }];
    const varying = varyingBits(own.words, from, to);
    for (let shift = 0, mask = 2 ** bits - 1; shift < 32; shift += bits) {
      if (((varying >>> shift) & mask) === 0) continue;
      moveByDigit(source, target, from, to, this.#counts, shift, mask);
      [source, target] = [target, source];
    }
    if (source === own) return;
    own.words.set(source.words.subarray(from, to), from);
    order.set(source.order.subarray(from, to), from);
  }
}

interface Pairs {
  readonly words: Int32Array;
  readonly order: Int32Array;
}

const digitBitsFor = (length: number): number => (length < SHORTEST_WIDE ? 8 : 11);

function varyingBits(words: Int32Array, from: number, to: number): number {
  let bits = 0;
  for (let i = from, first = words[from]; i < to; i++) bits |= words[i] ^ first;
  return bits;
}

function moveByDigit(
  source: Pairs,
  target: Pairs,
  from: number,
  to: number,
  counts: Int32Array,
  shift: number,
  mask: number,
): void {
  const { words, order } = source;
  const { words: movedWords, order: movedOrder } = target;
  counts.fill(0, 0, mask + 1);
  for (let i = from; i < to; i++) counts[(words[i] >>> shift) & mask]++;
  for (let digit = 0, place = from; digit <= mask; digit++) {
    const count = counts[digit];
    counts[digit] = place;
    place += count;
  }
  for (let i = from; i < to; i++) {
    const word = words[i];
    const place = counts[(word >>> shift) & mask]++;
    movedWords[place] = word;
    movedOrder[place] = order[i];
  }
}

function insert(words: Int32Array, order: Int32Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const word = words[i];
    const position = order[i];
    let place = i;
    for (; place > from && words[place - 1] >>> 0 > word >>> 0; place--) {
      words[place] = words[place - 1];
      order[place] = order[place - 1];
    }
    words[place] = word;
    order[place] = position;
  }
}
