import {
  allExprs,
  type Expr,
  extentOf,
  int,
  newCounter,
  reduceOver,
  replace,
  strideOf,
  transform,
  type Variable,
} from '../ir/index.ts';
import type { Draft } from './kernel.ts';

/** Joins nested counters that walk memory as one would, so that short inner axes cost nothing. */
export function collapseCounters(draft: Draft): Draft {
  const counters = [...draft.counters];
  let effects = collapseReductions(draft.effects);
  for (let i = counters.length - 1; i > 0; i--) {
    const [outer, inner] = [counters[i - 1], counters[i]];
    if (!moveAsOne(effects, outer, inner)) continue;
    const joined = newCounter(extentOf(outer) * extentOf(inner));
    effects = asOne(effects, outer, inner, joined);
    counters.splice(i - 1, 2, joined);
  }
  return { ...draft, counters, effects };
}

function collapseReductions(effects: readonly Expr[]): Expr[] {
  const joinedCounter = derivedCounters();
  return transform(effects, (outer) => {
    const [inner] = outer.args;
    if (outer.kind !== 'reduce' || inner.kind !== 'reduce' || inner.op !== outer.op) return outer;
    const extent = extentOf(outer.counter) * extentOf(inner.counter);
    if (extent >= 2 ** 31 || !moveAsOne(inner.args, outer.counter, inner.counter)) return outer;
    const joined = joinedCounter(outer.counter, 'joined', extent);
    return reduceOver(outer.op, joined, asOne(inner.args, outer.counter, inner.counter, joined)[0]);
  });
}

/** Gives reductions that shared a counter the same new ones, so that they still share a loop. */
export function derivedCounters(): (from: Variable, role: string, extent: number) => Variable {
  const made = new Map<string, Variable>();
  return (from, role, extent) => {
    const key = `${from.id} ${role} ${extent}`;
    if (!made.has(key)) made.set(key, newCounter(extent));
    return made.get(key) as Variable;
  };
}

function moveAsOne(roots: readonly Expr[], outer: Variable, inner: Variable): boolean {
  const isEither = (expr: Expr): boolean => expr === outer || expr === inner;
  const keepsStep = (expr: Expr): boolean =>
    expr.kind === 'linear' && strideOf(expr, outer) === (strideOf(expr, inner) ?? Number.NaN) * extentOf(inner);
  return !roots.some(isEither) && allExprs(roots).every((expr) => !expr.args.some(isEither) || keepsStep(expr));
}

function asOne(roots: readonly Expr[], outer: Variable, inner: Variable, joined: Variable): Expr[] {
  return replace(roots, [
    [outer, int(0)],
    [inner, joined],
  ]);
}
