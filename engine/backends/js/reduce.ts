import { COMBINER, INT64_SPLIT, identityOf, meaningOf, type ReduceNode } from '../../graph/index.ts';
import { type Action, eachElement, keepAxes, Rows, stretch, type Tensor } from './tensor.ts';

const BLOCK = 128;

/** Combines values as they come: in order within a block, and the blocks pairwise, so that rounding stays small. */
class PairwiseFold {
  readonly #combine: (a: number, b: number) => number;
  readonly #identity: number;
  readonly #finished: number[] = [];
  #block: number;
  #count = 0;

  constructor(combine: (a: number, b: number) => number, identity: number) {
    this.#combine = combine;
    this.#identity = identity;
    this.#block = identity;
  }

  add(value: number): void {
    this.#block = this.#combine(this.#block, value);
    if (++this.#count % BLOCK !== 0) return;
    for (let blocks = this.#count / BLOCK; blocks % 2 === 0; blocks /= 2) this.#absorbLast();
    this.#finished.push(this.#block);
    this.#block = this.#identity;
  }

  /** The result so far. The fold starts afresh. */
  take(): number {
    while (this.#finished.length > 0) this.#absorbLast();
    const result = this.#block;
    this.#block = this.#identity;
    this.#count = 0;
    return result;
  }

  #absorbLast(): void {
    this.#block = this.#combine(this.#finished.pop() as number, this.#block);
  }
}

/** Adds int64 values by their high and low parts, which stay exact where a running total would pass 2^53. */
class WholeSum {
  #high = 0;
  #low = 0;

  add(value: number): void {
    const high = Math.trunc(value / INT64_SPLIT);
    this.#high += high;
    this.#low += value - high * INT64_SPLIT;
  }

  take(): number {
    const total = this.#high * INT64_SPLIT + this.#low;
    this.#high = this.#low = 0;
    return total;
  }
}

/** Reduces one tensor, or the product of two: a matrix product then never holds its terms. */
export function reducing(node: ReduceNode, factors: readonly Tensor[], out: Tensor): Action {
  const { axes, dtype, skipNaN } = node;
  const full = factors.map((factor) => stretch(factor, node.inputs[0].shape));
  const fold =
    dtype === 'int64' && node.op === 'sum'
      ? new WholeSum()
      : new PairwiseFold(meaningOf(COMBINER[node.op], dtype), identityOf(node.op, dtype));
  const times = dtype === 'float32' ? (x: number, y: number) => Math.fround(x * y) : meaningOf('mul', dtype);
  const [a, b] = full.map((factor) => factor.values);

  const terms = new Rows(full.map((factor) => ({ ...keepAxes(factor, (axis) => axes.includes(axis)), offset: 0 })));
  const [stepA, stepB] = terms.steps;
  let [startA, startB] = [0, 0];
  const addRow = (at: readonly number[]): void => {
    for (let i = 0; i < terms.length; i++) {
      const first = a[startA + at[0] + i * stepA];
      const term = b ? times(first, b[startB + at[1] + i * stepB]) : first;
      if (!(skipNaN && Number.isNaN(term))) fold.add(term);
    }
  };
  const kept = full.map((factor) => keepAxes(factor, (axis) => !axes.includes(axis)));
  return eachElement([out, ...kept], (place, placeA, placeB) => {
    startA = placeA;
    startB = placeB;
    terms.each(addRow);
    out.values[place] = fold.take();
  });
}
