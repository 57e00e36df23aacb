/** Kernels in which a workgroup makes a square tile of the results, from operands that it first copies to its memory. */

import { range } from '../../graph/index.ts';
import {
  allExprs,
  allOfKind,
  apply,
  combine,
  costOfExpr,
  type Expr,
  extentOf,
  identity,
  int,
  load,
  newBuffer,
  newCounter,
  plus,
  reduceOver,
  replace,
  store,
  strideOf,
  times,
  unflatten,
  type Variable,
} from '../ir/index.ts';
import type { Draft } from '../kernels/kernel.ts';
import { longReductionsOf, type Reduce } from './reduction.ts';
import {
  type Binding,
  countersAt,
  exchange,
  GROUP_SIZE,
  type GroupKernel,
  groupKernel,
  itemsOf,
  loadsIn,
  onlyWhen,
  rounds,
  WARP,
  within,
  work,
} from './workgroup.ts';

/** A group's threads make a square of this side. Along a shorter axis, most of a tile would be empty. */
const SIDE = Math.sqrt(GROUP_SIZE);
/** A contraction copies this many terms of each operand at a time. */
const DEPTH = 16;
/** With fewer tiles than this, a contraction takes smaller ones, to have work for each of a GPU's cores. */
const ENOUGH_TILES = 64;
/** A thread has a copy of the term and of what follows it for each of its results. */
const MOST_INSTRUCTIONS = 1600;
/** A result's blocks of terms are added one after another, so rounding grows with their number. */
export const MOST_CONTRACTED_TERMS = 2 ** 15;

/** The counters that run down and across a tile. */
type Axes = readonly [down: Variable, across: Variable];

/** The draft's results in tiles, one for each value of `group`. */
class Tiling {
  readonly group: Variable;
  readonly #axes: Axes;
  readonly #others: Binding[];
  readonly #corner: Expr[];

  constructor({ counters }: Draft, axes: Axes, side: number) {
    const others = counters.filter((counter) => !axes.includes(counter));
    const shape = [itemsOf(others), ...axes.map((axis) => Math.ceil(extentOf(axis) / side))];
    this.group = newCounter(shape[0] * shape[1] * shape[2]);
    const [batch, ...tile] = unflatten(this.group, shape);
    this.#axes = axes;
    this.#others = countersAt(others, batch);
    this.#corner = tile.map((position) => times(position, side));
  }

  /** The values at a row and column of the tile, or at the nearest that exist. */
  read(roots: readonly Expr[], offsets: readonly Expr[], more: readonly Binding[] = []): Expr[] {
    const own = this.#placesAt(offsets).map(({ place }, i): Binding => [this.#axes[i], place]);
    return replace(roots, [...this.#others, ...own, ...more]);
  }

  /** The effects at a row and column of the tile, if it exists. */
  write(effects: readonly Expr[], offsets: readonly Expr[]): Expr[] {
    const [row, column] = this.#placesAt(offsets);
    return onlyWhen(apply('and', row.isInside, column.isInside), this.read(effects, offsets));
  }

  #placesAt(offsets: readonly Expr[]): ReturnType<typeof within>[] {
    return this.#axes.map((axis, i) => within(plus(this.#corner[i], offsets[i]), extentOf(axis)));
  }
}

/** Rows of a tile are one value longer than they need be, so that a column lies in different banks of memory. */
const slot = (row: Expr, column: Expr, side: number): Expr => plus(times(row, side + 1), column);

/** The ways to tile a draft. Tiles run across its last counter, along which the results lie. */
function axesOf({ counters }: Draft): Axes[] {
  const across = counters.at(-1);
  if (!across || extentOf(across) < SIDE) return [];
  return counters
    .flatMap((down) => (down !== across && extentOf(down) >= SIDE ? [[down, across] as const] : []))
    .reverse();
}

/** Where operands lie across the order of the results, reads them in their own order and turns them in the tile. */
export function transposeKernel(draft: Draft): GroupKernel | undefined {
  if (draft.effects.some((effect) => effect.kind !== 'store')) return undefined;
  const loads = allOfKind(draft.effects, 'load').filter(({ free }) => free.every((x) => draft.counters.includes(x)));
  for (const [down, across] of axesOf(draft)) {
    const stride = (index: Expr, counter: Variable): number => Math.abs(strideOf(index, counter) ?? 0);
    const turned = loads.filter(({ args: [index] }) => stride(index, down) === 1 && stride(index, across) >= SIDE);
    if (turned.length === 0) continue;
    const tiling = new Tiling(draft, [down, across], WARP);
    const shared = turned.map(({ dtype }) => newBuffer(dtype, WARP * (WARP + 1)));
    const copy = work(WARP * WARP, (item) => {
      const [column, row] = unflatten(item, [WARP, WARP]);
      return tiling.read(turned, [row, column]).map((value, i) => store(shared[i], slot(row, column, WARP), value));
    });
    const use = work(WARP * WARP, (item) => {
      const [row, column] = unflatten(item, [WARP, WARP]);
      const copies = new Map(turned.map((each, i) => [each, load(shared[i], slot(row, column, WARP))]));
      return tiling.write(exchange(draft.effects, copies), [row, column]);
    });
    return groupKernel(draft.name, { group: tiling.group, size: GROUP_SIZE, shared, phases: [copy, use] });
  }
  return undefined;
}

/** A reduction whose term is made of operands that each leave out one of two axes, as in a matrix product. */
export interface Contraction {
  readonly reduction: Reduce;
  readonly axes: Axes;
  /** Each with the position in `axes` of the one axis that it may vary along. */
  readonly operands: readonly (readonly [operand: Expr, side: number])[];
}

export function findContraction(draft: Draft): Contraction | undefined {
  const [reduction] = longReductionsOf(draft);
  const exprs = allExprs(draft.effects);
  const loops = exprs.filter(({ kind }) => kind === 'reduce' || kind === 'loop' || kind === 'call');
  if (!reduction || loops.length > 1) return undefined;
  if (SIDE * exprs.reduce((total, expr) => total + costOfExpr(expr), 0) > MOST_INSTRUCTIONS) return undefined;

  for (const axes of axesOf(draft)) {
    const operands = new Map<Expr, number>();
    const seen = new Set<Expr>();
    const comesApart = (expr: Expr): boolean => {
      if (seen.has(expr) || !expr.free.includes(reduction.counter) || loadsIn(expr).length === 0) return true;
      seen.add(expr);
      const side = [1, 0].findIndex((other) => !expr.free.includes(axes[other]));
      if (side >= 0) operands.set(expr, side);
      return side >= 0 || (expr.kind !== 'load' && expr.args.every(comesApart));
    };
    if (comesApart(reduction.args[0]) && new Set(operands.values()).size === 2)
      return { reduction, axes, operands: [...operands] };
  }
  return undefined;
}

/** Each value that a group copies serves a whole row or column of its tile, of which each thread keeps a few results. */
export function contractionKernel(draft: Draft): GroupKernel | undefined {
  const contraction = findContraction(draft);
  if (!contraction || extentOf(contraction.reduction.counter) > MOST_CONTRACTED_TERMS) return undefined;
  const { reduction, axes, operands } = contraction;
  const { op, counter, dtype } = reduction;
  const fits = (side: number): boolean =>
    axes.every((axis) => extentOf(axis) >= side) && itemsOf(draft.counters) >= ENOUGH_TILES * side * side;
  const each = [4, 2].find((count) => fits(count * SIDE)) ?? 1;
  const side = each * SIDE;
  const tiling = new Tiling(draft, axes, side);
  const shared = operands.map(([operand]) => newBuffer(operand.dtype, DEPTH * (side + 1)));
  const registers = range(each * each).map(() => newBuffer(dtype, 1));
  const totals = registers.map((register) => load(register, int(0)));
  /** A thread's results lie a side apart, so that neighbouring threads have neighbouring ones. */
  const resultsOf = (thread: Expr): Expr[][] => {
    const [row, column] = unflatten(thread, [SIDE, SIDE]);
    return registers.map((_, i) => [plus(row, SIDE * Math.floor(i / each)), plus(column, SIDE * (i % each))]);
  };

  const clear = work(GROUP_SIZE, () => registers.map((register) => store(register, int(0), identity(op, dtype))));
  const blocks = rounds(Math.ceil(extentOf(counter) / DEPTH), (block) => {
    const termAt = (depth: Expr): ReturnType<typeof within> =>
      within(plus(times(block, DEPTH), depth), extentOf(counter));
    const copy = work(DEPTH * side, (item) =>
      operands.map(([operand], i) => {
        const isAlongTerms = loadsIn(operand).some(({ args }) => strideOf(args[0], counter) === 1);
        const [depth, offset] = isAlongTerms
          ? unflatten(item, [side, DEPTH]).reverse()
          : unflatten(item, [DEPTH, side]);
        const [value] = tiling.read([operand], [offset, offset], [[counter, termAt(depth).place]]);
        return store(shared[i], slot(depth, offset, side), value);
      }),
    );
    const add = work(GROUP_SIZE, (thread) => {
      const depth = newCounter(DEPTH);
      const { isInside, place } = termAt(depth);
      return resultsOf(thread).map((offsets, result) => {
        const copies = operands.map(([x, axis], i) => [x, load(shared[i], slot(depth, offsets[axis], side))] as const);
        const [term] = tiling.read(exchange(reduction.args, new Map(copies)), offsets, [[counter, place]]);
        const ofBlock = reduceOver(op, depth, apply('where', isInside, term, identity(op, dtype)));
        return store(registers[result], int(0), combine(op, totals[result], ofBlock));
      });
    });
    return [copy, add];
  });
  const finish = work(GROUP_SIZE, (thread) =>
    resultsOf(thread).flatMap((offsets, result) =>
      tiling.write(exchange(draft.effects, new Map([[reduction, totals[result]]])), offsets),
    ),
  );
  const phases = [clear, blocks, finish];
  return groupKernel(draft.name, { group: tiling.group, size: GROUP_SIZE, shared, registers, phases });
}
