import { isFloat, type MapNode, meaningOf, rowOf, sizeOf } from '../../graph/index.ts';
import { type Action, Rows, stretch, type Tensor } from './tensor.ts';

/** A call through a variable boxes its numbers, at several times the cost of these. Masks and keys are made of them. */
const INLINED = ['add', 'sub', 'mul', 'div', 'floor', 'eq', 'lt', 'le', 'gt', 'ge', 'and', 'or'] as const;

function inlined(op: (typeof INLINED)[number], x: number, y: number): number {
  switch (op) {
    case 'add':
      return x + y;
    case 'sub':
      return x - y;
    case 'mul':
      return x * y;
    case 'div':
      return x / y;
    case 'floor':
      return Math.floor(x);
    case 'eq':
      return +(x === y);
    case 'lt':
      return +(x < y);
    case 'le':
      return +(x <= y);
    case 'gt':
      return +(x > y);
    case 'ge':
      return +(x >= y);
    case 'and':
      return x & y;
    case 'or':
      return x | y;
  }
}

/** Fills the dense `out` with a row of the table of operations. */
export function operating({ op, inputs }: MapNode, operands: readonly Tensor[], out: Tensor): Action {
  const { dtype } = inputs[inputs.length - 1];
  const { rule } = rowOf(op);
  // Whole numbers have an arithmetic of their own.
  const isPlain = isFloat(dtype) || rule === 'compare' || (rule === 'bits' && dtype === 'bool');
  const which = isPlain && INLINED.find((name) => name === op);
  if (!which || out.values.length === 1) return mapping(meaningOf(op, dtype), operands, out);

  const [first, second = first] = operands;
  const rows = new Rows([out, stretch(first, out.shape), stretch(second, out.shape)]);
  const [result, a, b, { length }, [, stepA, stepB]] = [out.values, first.values, second.values, rows, rows.steps];
  const row = (at: readonly number[]): void => {
    for (let i = 0; i < length; i++) result[at[0] + i] = inlined(which, a[at[1] + i * stepA], b[at[2] + i * stepB]);
  };
  return () => rows.each(row);
}

/** Fills the dense `out` with `f` of the operands, which broadcast to it. */
export function mapping(f: (...args: number[]) => number, operands: readonly Tensor[], out: Tensor): Action {
  const result = out.values;
  const sources = operands.map((operand) => operand.values);
  const [a, b, c, d] = sources;
  const rows = new Rows([out, ...operands.map((operand) => stretch(operand, out.shape))]);
  const { length } = rows;
  const [, stepA, stepB, stepC, stepD] = rows.steps;

  // One loop for each common arity: spreading the arguments would cost several times the operation.
  const byArity: ((at: readonly number[]) => void)[] = [
    (at) => {
      for (let i = 0; i < length; i++) result[at[0] + i] = f(a[at[1] + i * stepA]);
    },
    (at) => {
      for (let i = 0; i < length; i++) result[at[0] + i] = f(a[at[1] + i * stepA], b[at[2] + i * stepB]);
    },
    (at) => {
      for (let i = 0; i < length; i++) {
        result[at[0] + i] = f(a[at[1] + i * stepA], b[at[2] + i * stepB], c[at[3] + i * stepC]);
      }
    },
    (at) => {
      for (let i = 0; i < length; i++) {
        result[at[0] + i] = f(a[at[1] + i * stepA], b[at[2] + i * stepB], c[at[3] + i * stepC], d[at[4] + i * stepD]);
      }
    },
  ];
  const anyArity = (at: readonly number[]): void => {
    for (let i = 0; i < length; i++) {
      result[at[0] + i] = f(...sources.map((source, j) => source[at[j + 1] + i * rows.steps[j + 1]]));
    }
  };
  if (sizeOf(out.shape) === 1 && operands.length === 2) {
    const [{ offset: i }, { offset: j }] = operands;
    return () => {
      result[0] = f(a[i], b[j]);
    };
  }
  const row = byArity[operands.length - 1] ?? anyArity;
  return () => rows.each(row);
}
