import type { HostArray } from '../../graph/index.ts';

/** Up to this many keys, inserting each in its place beats splitting them again. */
const LONGEST_INSERTED = 12;
/** Each bucket is a place in memory that is being written, and a processor keeps only so many at hand. */
const MOST_BUCKETS = 2048;

const double = new Float64Array(1);
/** Wasm, and every processor that runs a browser, puts the low word first. */
const halves = new Int32Array(double.buffer);

/** A key's first 32 bits, as a number that grows with the key, much as its logarithm does. Both zeros give 0. */
function leadingBitsOf(key: number): number {
  double[0] = Math.abs(key);
  return key < 0 ? -halves[1] : halves[1];
}

/** Keys that lie `stride` apart from `start`. */
interface Run {
  readonly keys: HostArray;
  readonly start: number;
  readonly stride: number;
  readonly length: number;
  /** Where each key lies in the line that is being sorted, unless this is that line. */
  readonly positions?: Int32Array;
}

/**
 * Sorts lines of one length, stably, by radix from the most significant digit. A key's digit is its share of the way from
 * the least key to the greatest, so most data is in order after two passes. Where that leaves the keys crowded, as an
 * outlier does, the digit comes from their leading bits, which bounds the number of passes.
 */
export class RadixSorter {
  readonly #sorted: Float64Array;
  readonly #digits: Uint16Array;
  /** For each depth, where each bucket ends. */
  readonly #ends: Int32Array[] = [];
  #spareKeys = new Float64Array(0);
  #sparePositions = new Int32Array(0);

  constructor(length: number) {
    this.#sorted = new Float64Array(length);
    this.#digits = new Uint16Array(length);
  }

  /** Fills `order` with the positions that sort the keys which lie `stride` apart from `start`. NaN comes last. */
  sort(keys: HostArray, start: number, stride: number, order: Int32Array): void {
    const { length } = order;
    const sorted = this.#sorted;
    if (length > LONGEST_INSERTED) {
      this.#split({ keys, start, stride, length }, order, 0, 0);
    } else {
      for (let i = 0; i < length; i++) {
        sorted[i] = keys[start + i * stride];
        order[i] = i;
      }
    }
    insert(sorted, order);
  }

  /** Moves a run into its buckets, from place `first` on, and splits again each that is too long to insert. */
  #split(run: Run, order: Int32Array, first: number, depth: number): void {
    const buckets = Math.min(run.length, MOST_BUCKETS);
    this.#ends[depth] ??= new Int32Array(Math.min(order.length, MOST_BUCKETS) + 1);
    const ends = this.#ends[depth];
    const longest = this.#count(run, buckets, ends);
    if (longest === 0 && depth > 0) return;
    moveByDigits(run, this.#digits, ends, buckets, first, this.#sorted, order);
    if (longest <= LONGEST_INSERTED) return;
    for (let digit = 0, from = first; digit < buckets; from = ends[digit++]) {
      const length = ends[digit] - from;
      if (length > LONGEST_INSERTED) this.#split(this.#setAside(order, from, length), order, from, depth + 1);
    }
  }

  /** Finds each key's digit and counts the keys of each. Gives the greatest count, or 0 if the numbers are all equal. */
  #count(run: Run, buckets: number, counts: Int32Array): number {
    const { keys, start, stride, length } = run;
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = 0; i < length; i++) {
      const key = keys[start + i * stride];
      if (key < least) least = key;
      if (key > greatest) greatest = key;
    }
    const longest = countByValue(run, least, greatest - least, buckets, this.#digits, counts);
    if (!(least < greatest)) return 0;
    const isCrowded = 2 * longest > length || greatest - least === Infinity;
    if (!isCrowded) return longest;
    const origin = leadingBitsOf(least);
    const span = leadingBitsOf(greatest) - origin;
    return span > 0 ? countByBits(run, origin, span, buckets, this.#digits, counts) : longest;
  }

  #setAside(order: Int32Array, from: number, length: number): Run {
    if (this.#spareKeys.length < length) {
      const room = Math.min(2 * length, order.length);
      [this.#spareKeys, this.#sparePositions] = [new Float64Array(room), new Int32Array(room)];
    }
    const sorted = this.#sorted;
    const keys = this.#spareKeys;
    const positions = this.#sparePositions;
    for (let i = 0; i < length; i++) {
      keys[i] = sorted[from + i];
      positions[i] = order[from + i];
    }
    return { keys, start: 0, stride: 1, length, positions };
  }
}

/** Each step rounds without changing the order of the keys. The digit of NaN is `buckets`. */
function countByValue(
  run: Run,
  least: number,
  span: number,
  buckets: number,
  digits: Uint16Array,
  counts: Int32Array,
): number {
  const { keys, start, stride, length } = run;
  for (let digit = 0; digit <= buckets; digit++) counts[digit] = 0;
  let longest = 0;
  for (let i = 0; i < length; i++) {
    const key = keys[start + i * stride];
    const digit = Number.isNaN(key) ? buckets : span > 0 ? (((key - least) / span) * (buckets - 1)) | 0 : 0;
    digits[i] = digit;
    longest = Math.max(longest, ++counts[digit]);
  }
  return longest;
}

function countByBits(
  run: Run,
  origin: number,
  span: number,
  buckets: number,
  digits: Uint16Array,
  counts: Int32Array,
): number {
  const { keys, start, stride, length } = run;
  for (let digit = 0; digit <= buckets; digit++) counts[digit] = 0;
  let longest = 0;
  for (let i = 0; i < length; i++) {
    const key = keys[start + i * stride];
    const digit = Number.isNaN(key) ? buckets : (((leadingBitsOf(key) - origin) / span) * (buckets - 1)) | 0;
    digits[i] = digit;
    longest = Math.max(longest, ++counts[digit]);
  }
  return longest;
}

/** Turns `counts` into the end of each bucket. */
function moveByDigits(
  { keys, start, stride, length, positions }: Run,
  digits: Uint16Array,
  counts: Int32Array,
  buckets: number,
  first: number,
  sorted: Float64Array,
  order: Int32Array,
): void {
  for (let digit = 0, place = first; digit <= buckets; digit++) {
    const count = counts[digit];
    counts[digit] = place;
    place += count;
  }
  for (let i = 0; i < length; i++) {
    const place = counts[digits[i]]++;
    sorted[place] = keys[start + i * stride];
    order[place] = positions === undefined ? i : positions[i];
  }
}

/** No key is more than a short bucket away from its place. */
function insert(keys: Float64Array, order: Int32Array): void {
  for (let i = 1; i < order.length; i++) {
    const key = keys[i];
    if (keys[i - 1] <= key || Number.isNaN(key)) continue;
    const position = order[i];
    let place = i;
    for (; place > 0 && !(keys[place - 1] <= key); place--) {
      keys[place] = keys[place - 1];
      order[place] = order[place - 1];
    }
    keys[place] = key;
    order[place] = position;
  }
}
