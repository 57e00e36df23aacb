/** LU factorisation written out entry by entry, for a matrix small enough to lie in registers. */
import { map, mapIn, type Node } from '../../../graph/index.ts';

/** A row's entries that can be other than zero, by column. */
type Row = Map<number, Node>;

interface Pivot {
  readonly at: number;
  readonly inverse: Node;
  /** The pivot's column of L by row, and its row of U by column. */
  readonly lower: Row;
  readonly upper: Row;
}

/** Gives the function that solves with the matrix. It uses the rows up. */
export function factoriseSmall(rows: readonly Row[]): (right: readonly Node[]) => Node[] {
  const left = new Set(rows.keys());
  const below = (j: number): number[] => [...left].filter((i) => i !== j && rows[i].has(j));
  // Markowitz's rule: take the pivot that can fill in the fewest zeros.
  const costOf = (j: number): number => below(j).length * (rows[j].size - 1);
  const pivots: Pivot[] = [];
  while (left.size > 0) {
    const at = [...left].reduce((best, j) => (costOf(j) < costOf(best) ? j : best));
    const upper = rows[at];
    const diagonal = upper.get(at) as Node;
    const inverse = mapIn(diagonal.dtype)('div', 1, diagonal);
    const lower: Row = new Map(below(at).map((i) => [i, map('mul', rows[i].get(at) as Node, inverse)]));
    upper.delete(at);
    left.delete(at);
    for (const [i, multiplier] of lower) {
      rows[i].delete(at);
      for (const [j, entry] of upper) rows[i].set(j, less(rows[i].get(j), multiplier, entry));
    }
    pivots.push({ at, inverse, lower, upper });
  }

  return (right) => {
    const x = [...right];
    for (const { at, lower } of pivots) for (const [i, multiplier] of lower) x[i] = less(x[i], multiplier, x[at]);
    for (const { at, inverse, upper } of pivots.toReversed()) {
      for (const [j, entry] of upper) x[at] = less(x[at], entry, x[j]);
      x[at] = map('mul', x[at], inverse);
    }
    return x;
  };
}

const less = (from: Node | undefined, a: Node, b: Node): Node =>
  from ? map('sub', from, map('mul', a, b)) : map('neg', map('mul', a, b));
