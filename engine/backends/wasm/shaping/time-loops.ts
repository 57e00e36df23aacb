import {
  allOfKind,
  type Expr,
  type ExprOf,
  isBounded,
  load,
  loopParts,
  transform,
  type Variable,
} from '../../../compiler/index.ts';

/** The loop over steps, in a kernel that holds one. */
export function timeLoopOf(effects: readonly Expr[]): ExprOf<'loop'> | undefined {
  return allOfKind(effects, 'loop').find((loop) => !isBounded(loop.counter));
}

/**
 * Has each step load the members' own params again. Hoisted, they would take registers, and V8 would then spill the
 * state, which puts a trip through memory between one step and the next.
 */
export function reloadingParams(effects: readonly Expr[], members: Variable): readonly Expr[] {
  const loop = timeLoopOf(effects);
  if (!loop) return effects;
  const { states, counter } = loopParts(loop);
  const initials = new Set(states.map((state) => state.initial));
  return transform(effects, (expr) => {
    const isParam = expr.kind === 'load' && !initials.has(expr) && expr.free.includes(members);
    return isParam ? load(expr.buffer, expr.args[0], counter) : expr;
  });
}
