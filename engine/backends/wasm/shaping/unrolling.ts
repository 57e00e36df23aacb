import {
  allExprs,
  allOfKind,
  costOfExpr,
  type Expr,
  extentOf,
  type Kernel,
  LANES,
  type Variable,
} from '../../../compiler/index.ts';
import { isWide } from '../../../graph/index.ts';
import { timeLoopsOf } from './time-loops.ts';

/** Of the 16 vector registers of x86-64, these may hold a reduction's accumulators, or a loop's state. */
const ACCUMULATOR_REGISTERS = 8;
const STATE_REGISTERS = 10;
/** Reads 512 bytes of each row at a time. The accumulators spill, but shorter runs defeat the prefetcher, which costs more. */
const STREAMING_ACCUMULATORS = 32;
const INTERLEAVED_CHAINS = 3;
const LIGHT_INSTRUCTIONS = 32;
const MOST_UNROLLED_INSTRUCTIONS = 1200;

/** How many rows of a matrix product are taken at once. */
export const BAND = 4;

/**
 * How many independent copies of the work to run side by side: enough to hide the latency of its loops, and few enough
 * to stay in registers. With `streams`, its reductions walk across rows, each of which is read once.
 */
export function copiesFor(effects: readonly Expr[], { streams }: { streams: boolean }): number {
  const timeLoops = timeLoopsOf(effects);
  const exprs = allExprs(timeLoops[0]?.args ?? effects);
  const registersOf = (values: readonly Expr[]): number =>
    values.reduce((total, x) => total + (isWide(x.dtype) ? 2 : 1), 0);
  const states = Math.max(0, ...allOfKind(effects, 'loop').map((loop) => registersOf(loop.variables)));
  const accumulators = registersOf(exprs.filter((expr) => expr.kind === 'reduce'));
  const steps = timeLoops.map((loop) => loop.counter);
  const copied = exprs.filter((expr) => expr.free.some((variable) => !steps.includes(variable)));
  const instructions = copied.reduce((total, expr) => total + costOfExpr(expr), 0);

  // Long chains are interleaved, so each copy needs registers of its own for what it is working on.
  const isLight = instructions <= LIGHT_INSTRUCTIONS;
  const chains = Math.floor(INTERLEAVED_CHAINS / (exprs.some((expr) => isWide(expr.dtype)) ? 2 : 1));
  let wanted = isLight ? 4 : chains;
  if (states > 0) wanted = Math.min(isLight ? 8 : chains, Math.round(STATE_REGISTERS / states));
  else if (accumulators > 0 && isLight)
    wanted = (streams ? STREAMING_ACCUMULATORS : ACCUMULATOR_REGISTERS) / accumulators;
  return Math.max(1, Math.floor(Math.min(wanted, MOST_UNROLLED_INSTRUCTIONS / instructions)));
}

/** Whether a kernel is one long chain, such as a draw, on rows of one vector each. It gains by taking them in pairs. */
export function isLatencyBound({ counters, isStraight, diverges, cost }: Kernel): boolean {
  const [rows, width] = counters.map(extentOf);
  if (!isStraight || diverges || counters.length !== 2 || width !== LANES || rows % 2 !== 0) return false;
  const instructions = cost / rows / width;
  return instructions > 2 * LIGHT_INSTRUCTIONS && 2 * instructions < MOST_UNROLLED_INSTRUCTIONS;
}

/** Whether a reduction loads something that neighbours along `counter` all need, as in a matrix product. */
export function sharesLoads(effects: readonly Expr[], counter: Variable): boolean {
  if (extentOf(counter) < BAND) return false;
  return allOfKind(effects, 'reduce').some(
    (reduction) =>
      reduction.free.includes(counter) &&
      allOfKind(reduction.args, 'load').some(({ free }) => free.includes(reduction.counter) && !free.includes(counter)),
  );
}
