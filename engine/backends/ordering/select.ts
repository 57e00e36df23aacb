import type { HostArray } from '../../graph/index.ts';

const LONGEST_INSERTED = 8;

/** Finds the keys of a few ranks in lines of one length, in linear time: Hoare's selection, for several ranks at once. */
export class Selector {
  readonly #values: Float64Array;
  #seed = 1;

  constructor(length: number) {
    this.#values = new Float64Array(length);
  }

  /** Replaces each of `ranks` by the position that a stable sort would put there. The keys lie `stride` apart from `start`. */
  select(keys: HostArray, start: number, stride: number, ranks: Int32Array): void {
    const values = this.#values;
    let count = 0;
    for (let i = 0; i < values.length; i++) {
      const key = keys[start + i * stride];
      values[count] = key;
      if (!Number.isNaN(key)) count++;
    }
    this.#settle(0, count, ranks);
    for (let i = 0, lastRank = -1; i < ranks.length; i++) {
      const rank = ranks[i];
      ranks[i] = rank === lastRank ? ranks[i - 1] : this.#positionOf(rank, count, keys, start, stride);
      lastRank = rank;
    }
  }

  /** Moves the values of the ranks into place, each with those that equal it on either side. */
  #settle(first: number, end: number, ranks: Int32Array): void {
    const values = this.#values;
    let [from, to] = [first, end];
    while (to - from > LONGEST_INSERTED) {
      const pivot = this.#pivot(from, to);
      const middle = partitionBelow(values, from, to, pivot);
      if (middle === from) {
        from = partitionEqual(values, from, to, pivot);
        if (!holdsAny(from, to, ranks)) return;
      } else if (holdsAny(middle, to, ranks)) {
        if (holdsAny(from, middle, ranks)) this.#settle(from, middle, ranks);
        from = middle;
      } else {
        to = middle;
      }
    }
    for (let i = from + 1; i < to; i++) {
      const value = values[i];
      let place = i;
      for (; place > from && values[place - 1] > value; place--) values[place] = values[place - 1];
      values[place] = value;
    }
  }

  /** The middle of three values taken at random, so that no common order of the keys is a bad case. */
  #pivot(from: number, to: number): number {
    const a = this.#sample(from, to);
    const b = this.#sample(from, to);
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), this.#sample(from, to)));
  }

  #sample(from: number, to: number): number {
    this.#seed = (Math.imul(this.#seed, 1664525) + 1013904223) & 0x3fffffff;
    return this.#values[from + ((this.#seed * 2 ** -30 * (to - from)) | 0)];
  }

  /** Equal keys keep their order, so the nth of them by rank is the nth in the line. NaN ranks after `count` numbers. */
  #positionOf(rank: number, count: number, keys: HostArray, start: number, stride: number): number {
    const values = this.#values;
    const last = values.length - 1;
    let position = 0;
    if (rank >= count) {
      for (let skipped = count; position < last; position++) {
        if (Number.isNaN(keys[start + position * stride]) && skipped++ === rank) break;
      }
      return position;
    }
    const value = values[rank];
    let first = rank;
    while (first > 0 && values[first - 1] === value) first--;
    for (; position < last; position++) if (keys[start + position * stride] === value && first++ === rank) break;
    return position;
  }
}

function holdsAny(from: number, to: number, ranks: Int32Array): boolean {
  for (let i = 0; i < ranks.length; i++) if (ranks[i] >= from && ranks[i] < to) return true;
  return false;
}

/** Lomuto's partition, without the branch that a processor would mispredict half of the time. */
function partitionBelow(values: Float64Array, from: number, to: number, pivot: number): number {
  let middle = from;
  for (let i = from; i < to; i++) {
    const value = values[i];
    values[i] = values[middle];
    values[middle] = value;
    middle = (middle + +(value < pivot)) | 0;
  }
  return middle;
}

/** Where the pivot is the least value, setting its equals aside keeps ties from taking quadratic time. */
function partitionEqual(values: Float64Array, from: number, to: number, pivot: number): number {
  let middle = from;
  for (let i = from; i < to; i++) {
    const value = values[i];
    values[i] = values[middle];
    values[middle] = value;
    middle = (middle + +(value === pivot)) | 0;
  }
  return middle;
}
