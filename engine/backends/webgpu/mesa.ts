/**
 * Mesa's llvmpipe ends every loop of a shader once a thread has made 65,535 rounds in all, and reports nothing
 * (LP_MAX_TGSI_LOOP_ITERATIONS). Where the probe finds that, launches are kept under it. Delete this if Mesa drops it.
 */

import {
  allExprs,
  counterFinder,
  type Expr,
  extentOf,
  isBounded,
  type Kernel,
  knownValue,
} from '../../compiler/index.ts';
import { isGroupKernel, type Phase } from '../../compiler/workgroups/index.ts';

export const MOST_ROUNDS_ON_MESA = 60_000;
/** What is allowed for a loop that the data end, such as the search in a draw. */
const ROUNDS_OF_AN_OPEN_LOOP = 64;

/** About how many rounds of loops one thread makes; for each step, where the kernel holds a time loop. */
export function roundsOf(kernel: Kernel): number {
  if (!isGroupKernel(kernel)) return 1 + roundsIn(kernel.effects);
  const inPhase = (phase: Phase): number => {
    if (phase.kind === 'work')
      return Math.ceil(extentOf(phase.item) / kernel.workgroup.size) * (1 + roundsIn(phase.effects));
    return (isBounded(phase.counter) ? extentOf(phase.counter) : 1) * (1 + total(phase.body.map(inPhase)));
  };
  return total(kernel.workgroup.phases.map(inPhase));
}

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);

function roundsIn(roots: readonly Expr[]): number {
  const exprs = allExprs(roots);
  const countersOf = counterFinder(exprs);
  const lengths = new Map<Expr, number>();
  for (const expr of exprs) {
    if (!('counter' in expr) || !isBounded(expr.counter)) continue;
    const isOpen = expr.kind === 'loop' && (knownValue(expr.args[0]) === undefined || knownValue(expr.args[2]) !== 1);
    lengths.set(expr.counter, Math.min(extentOf(expr.counter), isOpen ? ROUNDS_OF_AN_OPEN_LOOP : Infinity));
  }
  return total(
    exprs.map((expr) => {
      const own =
        'counter' in expr ? lengths.get(expr.counter) : expr.kind === 'call' && roundsIn([expr.routine.result]);
      return own ? countersOf(expr).reduce((rounds, counter) => rounds * (lengths.get(counter) ?? 1), own) : 0;
    }),
  );
}
