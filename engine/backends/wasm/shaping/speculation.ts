import {
  allExprs,
  allOfKind,
  apply,
  type Expr,
  extentOf,
  knownValue,
  reduceOver,
  transform,
  truth,
} from '../../../compiler/index.ts';

/** A shorter sum saves less than the test of its total costs. */
const SHORTEST_SUM = 8;

/**
 * Aggregates skip NaN by default, and testing each term for it nearly doubles their time. This gives the same work with
 * only the results tested, which are the same to the bit unless it reports a NaN; or `undefined`, if nothing is gained
 * or the work could not simply be done over.
 */
export function speculatingNoNaN(effects: readonly Expr[]): Expr[] | undefined {
  const vouchedFor = new Set<Expr>();
  const speculative = transform(effects, (expr) => {
    if (expr.kind !== 'reduce' || expr.op === 'prod' || extentOf(expr.counter) < SHORTEST_SUM) return expr;
    const [skipping] = expr.args;
    if (skipping.kind !== 'op' || skipping.op !== 'where') return expr;
    const [test, , term] = skipping.args;
    if (test.kind !== 'op' || test.op !== 'isnan' || test.args[0] !== term) return expr;
    vouchedFor.add(test);
    return apply('defined', reduceOver(expr.op, expr.counter, term));
  });
  return vouchedFor.size > 0 && canBeDoneOver(effects) ? withoutTests(speculative, vouchedFor) : undefined;
}

/** A mean counts the terms that aren't NaN, and an extreme looks for one. A tested result has answered that already. */
function withoutTests(effects: Expr[], tests: ReadonlySet<Expr>): Expr[] {
  const bare = transform(effects, (expr) => {
    const isSettled = expr.kind === 'reduce' && expr.dtype === 'bool' && knownValue(expr.args[0]) !== undefined;
    return isSettled ? expr.args[0] : tests.has(expr) ? truth(false) : expr;
  });
  // That holds only if each of those results is still always computed.
  const checksIn = (work: Expr[]): number => allOfKind(work, 'op').filter(({ op }) => op === 'defined').length;
  const isConditional =
    allOfKind(effects, 'store').some(({ args }) => knownValue(args[2]) !== 1) || allOfKind(effects, 'call').length > 0;
  return isConditional || checksIn(bare) < checksIn(effects) ? effects : bare;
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
