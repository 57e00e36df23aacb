/** Threads of one subgroup read each other's registers, which needs neither memory nor a barrier. */

import type { Reduction } from '../../graph/index.ts';
import { apply, call, castTo, combine, constant, type Expr, int, type Subroutine, truth } from '../ir/index.ts';

/** A routine that the device has built in. Every thread of the group must call it. */
export interface Shuffle extends Subroutine {
  /** `Xor` reads the thread whose number differs in the given bits, and `Up` the one so many before. */
  readonly shuffle: 'Xor' | 'Up';
}

export const isShuffle = (expr: Expr): boolean => expr.kind === 'call' && 'shuffle' in expr.routine;

function shuffled(shuffle: Shuffle['shuffle'], x: Expr, by: number): Expr {
  if (x.dtype === 'bool') return castTo(shuffled(shuffle, castTo(x, 'int32'), by), 'bool');
  const routine: Shuffle = { name: `shuffle${shuffle}`, shuffle, parameters: [], result: constant(0, x.dtype) };
  return call(routine, [x, int(by)], truth(true), routine.result);
}

/** The reduction over each run of `count` threads, a power of two. */
export function acrossNeighbours(op: Reduction, x: Expr, count: number): Expr {
  let total = x;
  for (let reach = 1; reach < count; reach *= 2) total = combine(op, total, shuffled('Xor', total, reach));
  return total;
}

/** The running total up to this thread, which is at `position` in a run of `count`. */
export function upToNeighbour(op: Reduction, x: Expr, position: Expr, count: number): Expr {
  let total = x;
  for (let reach = 1; reach < count; reach *= 2) {
    total = apply('where', apply('lt', position, reach), total, combine(op, shuffled('Up', total, reach), total));
  }
  return total;
}
