/**
 * A stable merge sort that reads and writes memory in order. A workgroup sorts a tile in its own memory. Then, in each
 * pass, a group makes one tile of the merge of two runs ("merge path": Odeh, Green, Mwassi, Shmueli and Birk, 2012).
 */

import type { Shape } from '../../graph/index.ts';
import {
  apply,
  type Buffer,
  clamp,
  divide,
  type Expr,
  finalValue,
  flatten,
  int,
  load,
  minus,
  newBuffer,
  newCounter,
  newVariable,
  plus,
  remainder,
  serialLoop,
  stepsDone,
  store,
  times,
  unflatten,
} from '../ir/index.ts';
import { launchOf, type Step } from '../plan.ts';
import { GROUP_SIZE, type GroupKernel, groupKernel, powerOfTwoAbove, rounds, within, work } from './workgroup.ts';

/** Three buffers of this length fit in workgroup memory. */
const TILE = 1024;

/** `shape` is `[outer, length, inner]`. */
export function sortSteps(shape: Shape, keys: Buffer, order: Buffer): Step[] {
  if (shape[1] <= TILE) return [launchOf(sortTiles(shape, keys, order))];
  const [sorted, mergedKeys, mergedOrder] = [keys, keys, order].map(({ dtype, length }) => newBuffer(dtype, length));
  const swaps = [
    [sorted, mergedKeys],
    [order, mergedOrder],
  ] as const;
  const steps = Math.ceil(Math.log2(shape[1] / TILE));
  return [
    launchOf(sortTiles(shape, keys, order, sorted)),
    { kind: 'repeat', steps, isInKernel: false, body: [launchOf(mergeTiles(shape, ...swaps))], swaps },
  ];
}

/** NaN comes last. */
const isBefore = (a: Expr, b: Expr): Expr =>
  apply('and', apply('not', apply('isnan', a)), apply('or', apply('isnan', b), apply('lt', a, b)));

/** The first position from `from` up to `to` that fails a test, which holds for all before it. They are `most` apart at most. */
function bisect(from: Expr, to: Expr, most: number, holds: (position: Expr) => Expr): Expr {
  const [low, high] = [newVariable('int32'), newVariable('int32')];
  const guess = plus(low, apply('shiftRight', minus(high, low), 1));
  const rises = apply('and', apply('lt', low, high), holds(guess));
  const states = [
    { variable: low, initial: from, next: apply('where', rises, plus(guess, 1), low) },
    { variable: high, initial: to, next: apply('where', rises, high, guess) },
  ];
  return finalValue(serialLoop({ counter: newCounter(Math.floor(Math.log2(Math.max(1, most))) + 1), states }), 0);
}

/** Two sorted runs that lie side by side, from `start` to `middle` and from there to `end`. */
type Runs = readonly [start: Expr, middle: Expr, end: Expr];

/** Where the key at `position` goes in the merge of its run with the other. Of equal keys, the left run's go first. */
function mergedPlace(position: Expr, [start, middle, end]: Runs, most: number, keyAt: (at: Expr) => Expr): Expr {
  const isLeft = apply('lt', position, middle);
  const pick = (left: Expr, right: Expr): Expr => apply('where', isLeft, left, right);
  const key = keyAt(position);
  const goesFirst = (at: Expr): Expr => pick(isBefore(keyAt(at), key), apply('not', isBefore(key, keyAt(at))));
  return minus(plus(position, bisect(pick(middle, start), pick(end, middle), most, goesFirst)), middle);
}

const placeIn = ([outer, length, inner]: Shape, line: Expr, position: Expr): Expr =>
  flatten(unflatten(line, [outer, inner]).toSpliced(1, 0, position), [outer, length, inner]);

/** Short lines share a tile. The keys stay where they are in it, and their positions are merged. */
function sortTiles(shape: Shape, keys: Buffer, order: Buffer, sorted?: Buffer): GroupKernel {
  const [lines, length] = [shape[0] * shape[2], shape[1]];
  const span = Math.min(TILE, powerOfTwoAbove(length));
  const rows = Math.min(lines, TILE / span);
  const [tiles, items] = [[Math.ceil(lines / rows), Math.ceil(length / span)], rows * span];
  const group = newCounter(tiles[0] * tiles[1]);
  const [block, tile] = unflatten(group, tiles);
  const first = times(tile, span);
  const held = newBuffer(keys.dtype, items);
  const passes = Math.log2(span);
  // Each pass reads one half of this, and writes the other.
  const sources = newBuffer('int32', 2 * items);
  const slot = (pass: Expr, at: Expr): Expr => plus(times(remainder(pass, 2), items), at);
  const elementAt = (item: Expr): { place: Expr; isInside: Expr } => {
    const line = within(plus(times(block, rows), divide(item, span)), lines);
    const position = within(plus(first, remainder(item, span)), length);
    return {
      place: placeIn(shape, line.place, position.place),
      isInside: apply('and', line.isInside, position.isInside),
    };
  };

  const fetch = work(items, (item) => [
    store(held, item, load(keys, elementAt(item).place)),
    store(sources, item, item),
  ]);
  const merges = rounds(passes, (pass) => [
    work(items, (item) => {
      const width = apply('shiftLeft', int(1), pass);
      const start = apply('and', item, times(width, -2));
      const last = plus(times(divide(item, span), span), minus(int(length), first));
      const [middle, end] = [1, 2].map((runs) => apply('minimum', plus(start, times(width, runs)), last));
      const sourceAt = (at: Expr): Expr => load(sources, slot(pass, clamp(at, 0, items - 1)));
      const keyAt = (at: Expr): Expr => load(held, clamp(sourceAt(at), 0, items - 1));
      const place = mergedPlace(item, [start, middle, end], span / 2, keyAt);
      return [store(sources, slot(plus(pass, 1), place), sourceAt(item), { when: apply('lt', item, last) })];
    }),
  ]);
  const finish = work(items, (item) => {
    const { place, isInside: when } = elementAt(item);
    const source = clamp(load(sources, slot(int(passes), item)), 0, items - 1);
    const position = store(order, place, plus(first, remainder(source, span)), { when });
    return sorted ? [position, store(sorted, place, load(held, source), { when })] : [position];
  });
  const size = Math.min(GROUP_SIZE, items);
  const phases = passes > 0 ? [fetch, merges, finish] : [fetch, finish];
  return groupKernel('sort tiles', { group, size, shared: [held, sources], phases }) as GroupKernel;
}

/** Runs are a tile long at the first step, and twice as long at each that follows. */
function mergeTiles(shape: Shape, ...pairs: (readonly [Buffer, Buffer])[]): GroupKernel {
  const [[keys, mergedKeys], [order, mergedOrder]] = pairs;
  const length = shape[1];
  const tiles = [shape[0] * shape[2], Math.ceil(length / TILE)];
  const group = newCounter(tiles[0] * tiles[1]);
  const [line, tile] = unflatten(group, tiles);
  const placeOf = (position: Expr): Expr => placeIn(shape, line, clamp(position, 0, length - 1));
  const [first, width] = [times(tile, TILE), apply('shiftLeft', int(TILE), stepsDone())];
  const count = apply('minimum', minus(int(length), first), TILE);
  const start = apply('and', first, times(width, -2));
  const middle = apply('minimum', plus(start, width), length);
  const end = apply('minimum', plus(middle, width), length);
  const shared = [newBuffer('int32', 2), newBuffer(keys.dtype, TILE), newBuffer('int32', TILE)];
  const [cuts, held, sources] = shared;

  // Where the left run is left off, before the tile and after it.
  const cut = work(2, (side) => {
    const made = plus(first, apply('where', apply('eq', side, 0), int(0), count));
    const rightOf = (left: Expr): Expr => minus(plus(middle, made), plus(left, 1));
    const goesFirst = (left: Expr): Expr =>
      apply('not', isBefore(load(keys, placeOf(rightOf(left))), load(keys, placeOf(left))));
    const least = apply('maximum', start, minus(made, minus(end, middle)));
    return [store(cuts, side, bisect(least, apply('minimum', made, middle), length, goesFirst))];
  });
  const [from, to] = [0, 1].map((side) => load(cuts, int(side)));
  const fromLeft = minus(to, from);
  const originOf = (at: Expr): Expr =>
    placeOf(plus(at, apply('where', apply('lt', at, fromLeft), from, minus(plus(middle, first), to))));
  const fetch = work(TILE, (item) => [store(held, item, load(keys, originOf(item)))]);
  const merge = work(TILE, (item) => {
    const place = mergedPlace(item, [int(0), fromLeft, count], TILE, (at) => load(held, clamp(at, 0, TILE - 1)));
    return [store(sources, place, item, { when: apply('lt', item, count) })];
  });
  const finish = work(TILE, (item) => {
    const [place, when] = [placeOf(plus(first, item)), apply('lt', item, count)];
    const source = clamp(load(sources, item), 0, TILE - 1);
    return [
      store(mergedKeys, place, load(held, source), { when }),
      store(mergedOrder, place, load(order, originOf(source)), { when }),
    ];
  });
  const phases = [cut, fetch, merge, finish];
  return groupKernel('merge tiles', { group, size: GROUP_SIZE, shared, phases }) as GroupKernel;
}
