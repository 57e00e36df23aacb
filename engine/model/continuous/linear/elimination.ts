/**
 * Plans Gaussian elimination from a pattern alone, in rounds. The pivots of a round share no entry, so they are all
 * eliminated at once by a few operations on arrays. On a line of cells that is cyclic reduction.
 */
import { MOST_ENTRIES, type Pattern, tooCoupled } from './pattern.ts';

/** Each round is code to compile. */
const MOST_ROUNDS = 40;
/** What a product read through a table costs, and what a round costs to start, in products of dense matrices. */
const SPARSE_PRODUCT = 4;
const ROUND_OVERHEAD = 3000;
/** A factorisation is solved with about this many times. */
const SOLVES = 9;

/** An entry of the matrix, and its place in the list of values that a round starts from. */
export interface Entry {
  readonly row: number;
  readonly column: number;
  place: number;
}

export interface Round {
  /** On the diagonal. */
  readonly pivots: readonly Entry[];
  /** The pivots' columns and rows. */
  readonly lower: readonly Entry[];
  readonly upper: readonly Entry[];
  /** The next list of values has these places of the last, and then `filled` zeros. */
  readonly kept: readonly number[];
  readonly filled: number;
  /** From each place `to` of that list, the product of an entry of `lower` and one of `upper` is taken. */
  readonly products: { readonly to: number[]; readonly lower: number[]; readonly upper: number[] };
}

export interface Elimination {
  readonly rounds: readonly Round[];
  /** The unknowns that are left to a dense solver, and the entries among them. */
  readonly core: readonly number[];
  readonly entries: readonly Entry[];
}

/** What is still to be eliminated. */
class Remainder {
  unknowns: number[];
  entries: Entry[] = [];
  /** Each unknown's row by column, and its column by row. */
  readonly #rows: Map<number, Entry>[];
  readonly #columns: Map<number, Entry>[];

  constructor(pattern: Pattern) {
    this.unknowns = [...pattern.keys()];
    this.#rows = pattern.map(() => new Map());
    this.#columns = pattern.map(() => new Map());
    for (const [row, columns] of pattern.entries()) for (const column of columns) this.#add(row, column);
  }

  /** Markowitz's count: the products that eliminating an unknown takes. */
  costOf = (unknown: number): number => (this.#rows[unknown].size - 1) * (this.#columns[unknown].size - 1);

  /** Cheap pivots that share no entry. */
  choosePivots(): number[] {
    const cheapestFirst = this.unknowns.toSorted((a, b) => this.costOf(a) - this.costOf(b));
    const dearest = 2 * this.costOf(cheapestFirst[cheapestFirst.length >> 2]) + 4;
    const barred = new Set<number>();
    return cheapestFirst.filter((unknown) => {
      if (barred.has(unknown) || this.costOf(unknown) > dearest) return false;
      for (const line of [this.#rows, this.#columns]) for (const other of line[unknown].keys()) barred.add(other);
      return true;
    });
  }

  eliminate(chosen: readonly number[]): Round {
    const isChosen = new Set(chosen);
    const offDiagonal = (line: Map<number, Entry>): Entry[] => [...line.values()].filter((x) => x.row !== x.column);
    const pivots = chosen.map((unknown) => this.#rows[unknown].get(unknown) as Entry);
    const [lower, upper] = [this.#columns, this.#rows].map((lines) => chosen.map((at) => offDiagonal(lines[at])));
    for (const { row, column } of lower.flat()) this.#rows[row].delete(column);
    for (const { row, column } of upper.flat()) this.#columns[column].delete(row);
    this.unknowns = this.unknowns.filter((unknown) => !isChosen.has(unknown));
    this.entries = this.entries.filter(({ row, column }) => !isChosen.has(row) && !isChosen.has(column));
    const kept = this.entries.map(({ place }) => place);
    for (const [place, entry] of this.entries.entries()) entry.place = place;

    const products: Round['products'] = { to: [], lower: [], upper: [] };
    let [firstLower, firstUpper] = [0, 0];
    for (const pivot of chosen.keys()) {
      for (const [i, { row }] of lower[pivot].entries()) {
        for (const [j, { column }] of upper[pivot].entries()) {
          products.to.push((this.#rows[row].get(column) ?? this.#add(row, column)).place);
          products.lower.push(firstLower + i);
          products.upper.push(firstUpper + j);
        }
      }
      firstLower += lower[pivot].length;
      firstUpper += upper[pivot].length;
    }
    return {
      pivots,
      lower: lower.flat(),
      upper: upper.flat(),
      kept,
      filled: this.entries.length - kept.length,
      products,
    };
  }

  #add(row: number, column: number): Entry {
    const entry = { row, column, place: this.entries.length };
    this.entries.push(entry);
    this.#rows[row].set(column, entry);
    this.#columns[column].set(row, entry);
    return entry;
  }
}

const denseCost = (size: number): number => size ** 3 + SOLVES * size ** 2;

/** The values of the pattern's entries are listed row by row. Rounds go on while they save the dense solver more than they cost. */
export function planElimination(pattern: Pattern): Elimination {
  const left = new Remainder(pattern);
  const rounds: Round[] = [];
  while (left.unknowns.length > 0 && rounds.length < MOST_ROUNDS && left.entries.length <= MOST_ENTRIES) {
    const [pivots, size] = [left.choosePivots(), left.unknowns.length];
    const work = pivots.reduce((sum, pivot) => sum + left.costOf(pivot), left.entries.length + SOLVES * size);
    if (SPARSE_PRODUCT * work + ROUND_OVERHEAD > denseCost(size) - denseCost(size - pivots.length)) break;
    rounds.push(left.eliminate(pivots));
  }
  if (left.unknowns.length ** 2 > MOST_ENTRIES) throw tooCoupled(pattern.length);
  return { rounds, core: left.unknowns, entries: left.entries };
}
