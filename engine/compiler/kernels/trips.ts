import { type Expr, extentOf, isBounded, type Variable } from '../ir/index.ts';

/** For each expression of a kernel, the counters with which it changes, whether directly or through a loop's state. */
export function counterFinder(exprs: readonly Expr[]): (expr: Expr) => Variable[] {
  const owners = new Map<Variable, readonly Variable[]>();
  for (const loop of exprs) {
    if (loop.kind === 'loop') for (const variable of loop.variables) owners.set(variable, [loop.counter, ...loop.free]);
  }
  const countersOf = (variable: Variable): readonly Variable[] =>
    owners.get(variable)?.flatMap(countersOf) ?? [variable];
  const found = new Map<readonly Variable[], Variable[]>();
  return ({ free }) => {
    if (!found.has(free)) found.set(free, [...new Set(free.flatMap(countersOf))]);
    return found.get(free) as Variable[];
  };
}

/** How often each expression of a kernel is computed, if its time loop makes `steps` steps. */
export function tripCounter(exprs: readonly Expr[], steps = 1): (expr: Expr) => number {
  const countersOf = counterFinder(exprs);
  const times = (trips: number, counter: Variable): number => trips * (isBounded(counter) ? extentOf(counter) : steps);
  return (expr) => countersOf(expr).reduce(times, 1);
}
