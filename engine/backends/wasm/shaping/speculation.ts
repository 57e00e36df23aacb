import { allExprs, allOfKind, apply, type Expr, extentOf, reduceOver, transform } from '../../../compiler/index.ts';

/** A shorter sum saves less than the test of its total costs. */
const SHORTEST_SUM = 8;

/**
 * Sums skip NaN by default, and testing each term for it nearly doubles their time. This gives the same work with only
 * the totals tested, which has the same results to the bit unless it reports a NaN; or `undefined`, if nothing is gained
 * or the work could not simply be done over.
 */
export function speculatingNoNaN(effects: readonly Expr[]): Expr[] | undefined {
  const speculative = transform(effects, (expr) => {
    if (expr.kind !== 'reduce' || expr.op !== 'sum' || extentOf(expr.counter) < SHORTEST_SUM) return expr;
    const [skipping] = expr.args;
    if (skipping.kind !== 'op' || skipping.op !== 'where') return expr;
    const [test, , term] = skipping.args;
    const isNaNTest = test.kind === 'op' && test.op === 'isnan' && test.args[0] === term;
    return isNaNTest ? apply('defined', reduceOver('sum', expr.counter, term)) : expr;
  });
  const hasSums = speculative.some((effect, i) => effect !== effects[i]);
  return hasSums && canBeDoneOver(effects) ? speculative : undefined;
}

/** Whether a second run undoes all that a first did with wrong totals. */
function canBeDoneOver(effects: readonly Expr[]): boolean {
  const stores = allOfKind(effects, 'store');
  const written = new Set(stores.map((store) => store.buffer));
  const places = stores.flatMap(({ args: [index, , when] }) => [index, when]);
  const leavesTrace = (expr: Expr): boolean =>
    (expr.kind === 'store' && expr.adds) ||
    (expr.kind === 'load' && written.has(expr.buffer)) ||
    (expr.kind === 'op' && expr.op === 'exact');
  return !allExprs(effects).some(leavesTrace) && allOfKind(places, 'reduce').length === 0;
}
