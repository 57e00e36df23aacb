/** Products along axes. The graph's reductions take one real node, so these multiply a row at a time in a loop. */
import {
  filled,
  literal,
  loop,
  map,
  type Node,
  range,
  reshape,
  sizeOf,
  take,
  transpose,
  variable,
} from '../../graph/index.ts';
import { product } from './arithmetic.ts';
import { type Complex, complexWhere, eachPart, inOneShape } from './parts.ts';

const PARTS = ['re', 'im'] as const;

const asComplex = ([re, im]: readonly Node[]): Complex => ({ re, im });

/** The product of all rows, and of the rows up to each. Whichever is not read costs nothing. */
function multiplyRows(rows: Complex): { total: Complex; running: Complex } {
  const { dtype, shape } = rows.re;
  const rowShape = shape.slice(1);
  const one = { re: filled(rowShape, 1, dtype), im: filled(rowShape, 0, dtype) };
  if (shape[0] === 0) return { total: one, running: rows };

  const [index, start] = [variable([], 'int32'), literal(0, 'int32')];
  const before = { re: variable(rowShape, dtype), im: variable(rowShape, dtype) };
  const row = eachPart(rows, (part) => take(part, 0, index));
  const after = complexWhere(map('eq', index, start), row, product(before, row));
  const { carries, tapes } = loop({
    index,
    start,
    steps: shape[0],
    carries: PARTS.map((part) => ({ variable: before[part], initial: one[part], next: after[part] })),
    tapes: PARTS.map((part) => ({
      variable: variable(shape, dtype),
      initial: filled(shape, 0, dtype),
      row: index,
      value: after[part],
    })),
  });
  return { total: asComplex(carries), running: asComplex(tapes) };
}

const withFirst = (axes: readonly number[], rank: number): number[] => [
  ...axes,
  ...range(rank).filter((axis) => !axes.includes(axis)),
];

export function complexProd(z: Complex, axes: readonly number[]): Complex {
  const rows = eachPart(inOneShape(z), (part) => {
    const moved = transpose(part, withFirst(axes, part.shape.length));
    return reshape(moved, [sizeOf(moved.shape.slice(0, axes.length)), ...moved.shape.slice(axes.length)]);
  });
  return multiplyRows(rows).total;
}

export function complexCumprod(z: Complex, axis: number): Complex {
  const whole = inOneShape(z);
  const order = withFirst([axis], whole.re.shape.length);
  const { running } = multiplyRows(eachPart(whole, (part) => transpose(part, order)));
  return eachPart(running, (part) =>
    transpose(
      part,
      order.map((_, position) => order.indexOf(position)),
    ),
  );
}
