import {
  allExprs,
  costOfExpr,
  counterFinder,
  type Expr,
  type ExprOf,
  extentOf,
  type Kernel,
  LANES,
  loopParts,
  newCounter,
  plus,
  replace,
  strideOf,
  tripCounter,
  type Variable,
} from '../../../compiler/index.ts';
import { isWide } from '../../../graph/index.ts';
import { VALUES_IN_A_LINE } from './locality.ts';
import { segmentsOf } from './segments.ts';

/** Against 1 for a scalar access: lanes are loaded one by one, from one cache line or from several. */
const COST_OF_STRIDED_ACCESS = 1.2;
const COST_OF_SCATTERED_ACCESS = 2.5;
const COST_OF_CROSSING_LANES = 8;
const TYPICAL_STEPS = 100;

/** What the SIMD lanes run along: one of the kernel's counters, the terms of its innermost reductions, or nothing. */
export type VectorAxis = Variable | 'reductions' | undefined;

export function isVectorisable(expr: Expr): expr is ExprOf<'reduce'> {
  if (expr.kind !== 'reduce' || extentOf(expr.counter) < LANES) return false;
  const isInnerReduction = (x: Expr): boolean =>
    (x.kind === 'reduce' || x.kind === 'across') && x.free.includes(expr.counter);
  return !allExprs(expr.args).some(isInnerReduction);
}

/** Follows the memory layout: the lanes go where most loads and stores are of neighbours. */
export function chooseVectorAxis({ counters, effects, diverges }: Kernel): VectorAxis {
  const exprs = allExprs(effects);
  const reductions = diverges ? [] : exprs.filter(isVectorisable);
  const candidates = diverges ? countersInStep(counters, exprs) : counters;
  if (candidates.length + reductions.length === 0) return undefined;
  const choices: [VectorAxis, number][] = candidates
    .toReversed()
    .map((counter) => [counter, costAlong(counter, effects)]);
  if (reductions.length > 0)
    choices.push([
      'reductions',
      costOf(
        effects,
        reductions.map((x) => x.counter),
      ),
    ]);
  choices.push([undefined, costOf(effects, [])]);
  // An earlier choice walks memory in a better order, so a later one has to win clearly.
  return choices.reduce((best, choice) => (choice[1] < 0.9 * best[1] ? choice : best))[0];
}

/** Those along which all items take the same path through the kernel's loops. */
function countersInStep(counters: readonly Variable[], exprs: readonly Expr[]): Variable[] {
  const countersOf = counterFinder(exprs);
  const loops = exprs.filter((expr) => expr.kind === 'loop').map(loopParts);
  const steering = new Set(loops.flatMap(({ from, to, again }) => [from, to, again].flatMap(countersOf)));
  const last = counters.at(-1);
  return last && !steering.has(last) ? [last] : [];
}

function costAlong(counter: Variable, effects: readonly Expr[]): number {
  const segments = segmentsOf(effects, counter);
  if (segments.length === 1) return costOf(effects, [counter]);
  const costs = segments.map(({ start, length }) => {
    const within = newCounter(length);
    return costOf(replace(effects, [[counter, plus(within, start)]]), [within]);
  });
  return costs.reduce((total, cost) => total + cost);
}

function costOf(effects: readonly Expr[], vectorised: readonly Variable[]): number {
  const exprs = allExprs(effects);
  const countersOf = counterFinder(exprs);
  const tripsOf = tripCounter(exprs, TYPICAL_STEPS);
  const unitCostOf = (expr: Expr): number => {
    if (expr.kind === 'reduce') {
      const adding =
        extentOf(expr.counter) *
        shareOf(
          expr,
          vectorised.find((x) => x === expr.counter || expr.free.includes(x)),
        );
      return adding + (vectorised.includes(expr.counter) ? COST_OF_CROSSING_LANES : 0);
    }
    const counter = countersOf(expr).find((x) => vectorised.includes(x));
    const isAccess = expr.kind === 'load' || expr.kind === 'store';
    const stride = counter && isAccess ? strideOf(expr.args[0], counter) : 1;
    if (stride === 1) return costOfExpr(expr) * shareOf(expr, counter);
    return Math.abs(stride ?? Infinity) < VALUES_IN_A_LINE ? COST_OF_STRIDED_ACCESS : COST_OF_SCATTERED_ACCESS;
  };
  return exprs.reduce((total, expr) => total + tripsOf(expr) * unitCostOf(expr), 0);
}

/** The instructions for each value, when whole vectors go at once and the rest one by one. */
function shareOf(expr: Expr, counter: Variable | undefined): number {
  if (!counter || expr.kind === 'call') return 1;
  const extent = extentOf(counter);
  return (Math.floor(extent / LANES) * (isWide(expr.dtype) ? 2 : 1) + (extent % LANES)) / extent;
}
