import { sizeOf } from '../../graph/index.ts';
import { type Action, Rows, stretch, type Tensor } from './tensor.ts';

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
