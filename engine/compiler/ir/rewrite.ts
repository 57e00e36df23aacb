import { postorder } from '../../graph/index.ts';
import { acrossLanes, call, finalValue, load, loopParts, reduceOver, serialLoop, store } from './control.ts';
import { type Expr, type ExprOf, newVariable, type Variable } from './expr.ts';
import { linear } from './indices.ts';
import { apply, castTo } from './operations.ts';

/** Every expression that the roots reach, each after its arguments. */
export const allExprs = (roots: readonly Expr[]): Expr[] => postorder(roots, (expr) => expr.args);

export function allOfKind<Kind extends Expr['kind']>(roots: readonly Expr[], kind: Kind): ExprOf<Kind>[] {
  return allExprs(roots).filter((expr): expr is ExprOf<Kind> => expr.kind === kind);
}

/** Builds an expression again on other arguments, simplifying it anew. */
function rebuild(expr: Expr, args: readonly Expr[], renamed: (variable: Variable) => Variable): Expr {
  switch (expr.kind) {
    case 'linear':
      return linear(
        args.map((arg, i) => [arg, expr.factors[i]]),
        expr.offset,
      );
    case 'op':
      return expr.op === 'cast' ? castTo(args[0], expr.dtype) : apply(expr.op, ...args);
    case 'load':
      return load(expr.buffer, args[0], args[1]);
    case 'store':
      return store(expr.buffer, args[0], args[1], { when: args[2], adds: expr.adds });
    case 'reduce':
      return reduceOver(expr.op, expr.counter, args[0]);
    case 'across':
      return acrossLanes(expr.op, args[0]);
    case 'call':
      return call(expr.routine, args.slice(2), args[0], args[1]);
    case 'loop':
      return serialLoop(loopParts({ counter: expr.counter, variables: expr.variables.map(renamed), args }));
    case 'final':
      return finalValue(args[0], expr.position);
    default:
      return expr;
  }
}

/** Rebuilds from the leaves. `change` sees each expression on its new arguments, and gives what stands for it. */
export function transform(roots: readonly Expr[], change: (expr: Expr) => Expr): Expr[] {
  const results = new Map<Expr, Expr>();
  const lookUp = (expr: Expr): Expr => results.get(expr) ?? expr;
  const hasChanged = (expr: Expr): boolean => results.has(expr);
  for (const expr of allExprs(roots)) {
    const isAffected = results.size > 0 && expr.args.some(hasChanged);
    const result = change(isAffected ? rebuild(expr, expr.args.map(lookUp), (variable) => variable) : expr);
    if (result !== expr) results.set(expr, result);
  }
  return roots.map(lookUp);
}

/** Puts expressions in the place of free variables. Loops that change get state of their own, so copies can coexist. */
export function replace(roots: readonly Expr[], replacements: Iterable<readonly [Variable, Expr]>): Expr[] {
  const results = new Map<Expr, Expr>(replacements);
  const replaced = new Set<Expr>(results.keys());
  const isAffected = (expr: Expr): boolean => expr.free.some((variable) => replaced.has(variable));
  const order = postorder(roots, (expr) => {
    if (!isAffected(expr)) return [];
    if (expr.kind === 'loop') {
      for (const variable of expr.variables) {
        replaced.add(variable);
        results.set(variable, newVariable(variable.dtype));
      }
    }
    return expr.args;
  });
  const lookUp = (expr: Expr): Expr => results.get(expr) ?? expr;
  for (const expr of order) {
    if (results.has(expr) || !isAffected(expr)) continue;
    results.set(
      expr,
      rebuild(expr, expr.args.map(lookUp), (variable) => lookUp(variable) as Variable),
    );
  }
  return roots.map(lookUp);
}

export const replaceIn = (expr: Expr, variable: Variable, by: Expr): Expr => replace([expr], [[variable, by]])[0];

/** One copy of the roots for each position. The loops inside the copies are emitted as one: unroll and jam. */
export function copiesAt(roots: readonly Expr[], counter: Variable, positions: readonly Expr[]): Expr[] {
  return positions.flatMap((position) => replace(roots, [[counter, position]]));
}
