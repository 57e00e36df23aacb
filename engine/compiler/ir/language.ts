import {
  type Language,
  meaningOf,
  type OpName,
  type Primitive,
  type RealDType,
  type Routine,
  rowOf,
  type Value,
} from '../../graph/index.ts';
import { call, finalValue, serialLoop } from './control.ts';
import { constant, type Expr, knownValue, newCounter, newVariable, type Subroutine, truth } from './expr.ts';
import { apply, castTo, keptExact } from './operations.ts';
import { allExprs } from './rewrite.ts';

export type Device = Language['target'];

const PRIMITIVES =
  `add sub mul div neg abs sqrt floor ceil trunc rint copysign minimum maximum atLeast atMost eq ne lt le
  isnan and or xor not where shiftLeft shiftRight quotient twoTo exponentOf mantissaOf highPart`.split(
    /\s+/,
  ) as Primitive[];

/** Far more rounds than any routine needs: the bound only sees to it that a kernel ends. */
const MOST_ROUNDS = 2 ** 20;

/** A call may loop, which a count of its expressions doesn't show. */
const COST_OF_A_CALL = 200;

function createLanguage(target: Device): Language {
  const subroutines = new Map<string, Subroutine>();
  const subroutineOf = (routine: Routine, args: readonly Value[]): Subroutine => {
    const name = [routine.name, ...args.map((arg) => arg.dtype), target].join('_');
    if (!subroutines.has(name)) {
      const parameters = args.map((arg) => newVariable(arg.dtype));
      subroutines.set(name, { name, parameters, result: routine.body(language, ...parameters) as Expr });
    }
    return subroutines.get(name) as Subroutine;
  };
  const primitives = PRIMITIVES.map((name) => [name, (...args: (Expr | number)[]) => apply(name, ...args)]);
  const language: Language = {
    ...(Object.fromEntries(primitives) as Pick<Language, Primitive>),
    target,
    constant,
    gt: (a, b) => language.lt(b, a),
    ge: (a, b) => language.le(b, a),
    known: (x) => knownValue(x as Expr),
    cast: (x, dtype) => castTo(x as Expr, dtype),
    call(routine, args, guard) {
      const subroutine = subroutineOf(routine, args);
      const { when, otherwise } = guard ?? { when: truth(true), otherwise: constant(0, subroutine.result.dtype) };
      return call(subroutine, args as Expr[], when as Expr, otherwise as Expr);
    },
    repeat(initial, step) {
      const variables = initial.map((value) => newVariable(value.dtype));
      const { next, again } = step(...variables);
      const states = variables.map((variable, i) => ({ variable, initial: initial[i] as Expr, next: next[i] as Expr }));
      const loop = serialLoop({ counter: newCounter(MOST_ROUNDS), again: again as Expr, states });
      return variables.map((_, i) => finalValue(loop, i));
    },
  };
  return language;
}

const LANGUAGES = { cpu: createLanguage('cpu'), gpu: createLanguage('gpu') };

/** One row of the table of operations, on values inside a kernel. `dtype` is that of the result. */
export function lowerOp(device: Device, op: OpName, dtype: RealDType, args: readonly Expr[]): Expr {
  const known = args.map(knownValue);
  if (dtype !== 'int64' && known.every((value) => value !== undefined)) {
    return constant(meaningOf(op, args[args.length - 1].dtype)(...known), dtype);
  }
  const result = rowOf(op).lower(LANGUAGES[device], ...args) as Expr;
  return op === 'where' ? result : keptExact(result);
}

type MeasureOfOp = (device: Device, op: OpName, dtypes: readonly RealDType[]) => number;

const totalOf = (result: Expr, measure: (expr: Expr) => number): number =>
  allExprs([result]).reduce((total, expr) => total + measure(expr), 0);

/** Measures an operation by lowering it, once. */
function measuringOps(measure: (expr: Expr) => number): MeasureOfOp {
  const totals = new Map<string, number>();
  return (device, op, dtypes) => {
    const key = `${device} ${op} ${dtypes}`;
    if (!totals.has(key)) {
      const result = rowOf(op).lower(LANGUAGES[device], ...dtypes.map((dtype) => newVariable(dtype))) as Expr;
      totals.set(key, Math.max(1, totalOf(result, measure)));
    }
    return totals.get(key) as number;
  };
}

/** About how many instructions an operation runs. */
export const costOfOp: MeasureOfOp = measuringOps(costOfExpr);

/** About how many instructions an operation is, with a copy of each routine that it may call. */
export const inlinedSizeOfOp: MeasureOfOp = measuringOps(inlinedSizeOf);

function inlinedSizeOf(expr: Expr): number {
  return expr.kind === 'call' ? totalOf(expr.routine.result, inlinedSizeOf) : costOfExpr(expr);
}

export function costOfExpr(expr: Expr): number {
  if (expr.kind === 'call' && knownValue(expr.args[0]) === 1) return COST_OF_A_CALL;
  return expr.args.length > 0 && expr.kind !== 'linear' ? 1 : 0;
}
