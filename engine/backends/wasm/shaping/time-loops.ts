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

/** The loops over steps and over blocks of steps, innermost first, in a kernel that holds a time loop. */
export function timeLoopsOf(effects: readonly Expr[]): ExprOf<'loop'>[] {
  return allOfKind(effects, 'loop').filter((loop) => !isBounded(loop.counter));
}

/**
 * Has each step load the members' own params again. Hoisted, they would take registers, and V8 would then spill the
 * state, which puts a trip through memory between one step and the next.
 */
export function reloadingParams(effects: readonly Expr[], members: Variable): readonly Expr[] {
  const loops = timeLoopsOf(effects).map(loopParts);
  if (loops.length === 0) return effects;
  const [{ counter }] = loops;
  const initials = new Set(loops.flatMap(({ states }) => states.map((state) => state.initial)));
  return transform(effects, (expr) => {
    const isParam = expr.kind === 'load' && !initials.has(expr) && expr.free.includes(members);
    return isParam ? load(expr.buffer, expr.args[0], counter) : expr;
  });
}
