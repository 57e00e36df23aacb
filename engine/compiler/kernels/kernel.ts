import type { Shape } from '../../graph/index.ts';
import {
  allExprs,
  type Buffer,
  costOfExpr,
  type Expr,
  extentOf,
  forgetExpressions,
  int,
  newCounter,
  type Variable,
} from '../ir/index.ts';
import type { Kernel } from '../plan.ts';
import { tripCounter } from './trips.ts';

/** A kernel while it is still being shaped. */
export type Draft = Pick<Kernel, 'name' | 'counters' | 'effects'> & { readonly diverges?: boolean };

/** One counter for each axis, with an index that reads them. An axis of length 1 needs none. */
export function spaceOf(shape: Shape): { counters: Variable[]; index: Expr[] } {
  const index = shape.map((length) => (length === 1 ? int(0) : newCounter(length)));
  return { counters: index.filter((position) => position.kind === 'variable'), index };
}

export function finishKernel({ name, counters, effects, diverges = false }: Draft): Kernel {
  const exprs = allExprs([...counters, ...effects]);
  const accesses = exprs.filter((expr) => expr.kind === 'load' || expr.kind === 'store');
  const buffers = [...new Set(accesses.map((expr) => expr.buffer))];
  const scalars = [...new Set(exprs.filter((expr) => expr.kind === 'scalar').map((expr) => expr.slot))];
  const written = new Set(accesses.filter((expr) => expr.kind === 'store').map((expr) => expr.buffer));
  const tripsOf = tripCounter(exprs);
  const cost = exprs.reduce((total, expr) => total + costOfExpr(expr) * tripsOf(expr), 0);
  const key = `${counters.map(extentOf)} ${structureOf(exprs, buffers, scalars)}`;
  const isStraight = !exprs.some((expr) => expr.kind === 'loop' || expr.kind === 'reduce');
  forgetExpressions();
  return { name, counters, effects, diverges, isStraight, key, buffers, written, scalars, cost };
}

/** The expressions as text that leaves out which buffers and scalars they are given. */
function structureOf(exprs: readonly Expr[], buffers: readonly Buffer[], scalars: readonly number[]): string {
  const numbers = new Map<Expr | Buffer, number>();
  for (const items of [exprs, buffers]) for (let i = 0; i < items.length; i++) numbers.set(items[i], i);
  const numberOf = (expr: Expr): number | string => numbers.get(expr) ?? `unread${expr.max}`;
  const detailOf = (expr: Expr): unknown => {
    switch (expr.kind) {
      case 'constant':
        return Object.is(expr.value, -0) ? '-0' : expr.value;
      case 'scalar':
        return scalars.indexOf(expr.slot);
      case 'argument':
        return expr.name;
      case 'variable':
        return expr.max;
      case 'linear':
        return [expr.factors, expr.offset];
      case 'load':
        return numbers.get(expr.buffer);
      case 'store':
        return [numbers.get(expr.buffer), expr.adds];
      case 'reduce':
        return [expr.op, numberOf(expr.counter)];
      case 'call':
        return expr.routine.name;
      case 'loop':
        return [expr.counter, ...expr.variables].map(numberOf);
      case 'final':
        return expr.position;
      default:
        return expr.op;
    }
  };
  const parts: unknown[] = [];
  for (const expr of exprs) {
    parts.push(expr.kind, expr.dtype, detailOf(expr));
    for (const arg of expr.args) parts.push(numbers.get(arg));
  }
  return parts.join(' ');
}
