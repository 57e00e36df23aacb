import {
  type ArgsortNode,
  aroundAxis,
  COMBINER,
  meaningOf,
  type ScanNode,
  type ScatterNode,
} from '../../graph/index.ts';
import { argsortLines } from '../ordering/index.ts';
import { integerOverflow, LARGEST_EXACT_INTEGER } from '../overflow.ts';
import { finishNow } from '../slices.ts';
import {
  type Action,
  blank,
  copying,
  eachElement,
  inTurn,
  isDense,
  keepAxes,
  Rows,
  stretch,
  type Tensor,
} from './tensor.ts';

/** The tensor at position 0 of an axis, repeated along `shape`, to which kernels add a position of their own. */
function pinned(tensor: Tensor, axis: number, shape: Tensor['shape']): Tensor {
  return stretch({ ...tensor, shape: tensor.shape.with(axis, 1) }, shape);
}

export function gathering(source: Tensor, axis: number, positions: Tensor, out: Tensor): Action {
  const stride = source.strides[axis];
  const rows = new Rows([out, pinned(source, axis, out.shape), stretch(positions, out.shape)]);
  const [results, values, places] = [out.values, source.values, positions.values];
  const { length, steps } = rows;
  const row = ([to, from, at]: readonly number[]): void => {
    const [, fromStep, atStep] = steps;
    for (let i = 0; i < length; i++) results[to + i] = values[from + i * fromStep + places[at + i * atStep] * stride];
  };
  return () => rows.each(row);
}

export function scattering(
  { axis, dtype, isMax }: ScatterNode,
  values: Tensor,
  positions: Tensor,
  out: Tensor,
): Action {
  const stride = out.strides[axis];
  const add = eachElement([values, pinned(out, axis, values.shape), positions], (from, to, at) => {
    const place = to + positions.values[at] * stride;
    const old = out.values[place];
    const value = values.values[from];
    out.values[place] = isMax ? (value > old || Number.isNaN(old) ? value : old) : old + value;
    if (dtype === 'int64' && Math.abs(out.values[place]) > LARGEST_EXACT_INTEGER) throw integerOverflow();
  });
  return inTurn([() => out.values.fill(isMax ? NaN : 0), add]);
}

/** Calls `visit` with the start of each line along `axis`, in `x` and in `out`. */
function eachLine(x: Tensor, axis: number, out: Tensor, visit: (from: number, to: number) => void): Action {
  const others = (other: number): boolean => other !== axis;
  return eachElement([keepAxes(x, others), keepAxes(out, others)], visit);
}

export function scanning({ op, axis, dtype }: ScanNode, x: Tensor, out: Tensor): Action {
  const combine = meaningOf(COMBINER[op], dtype);
  return eachLine(x, axis, out, (from, to) => {
    for (let i = 0, running = 0; i < x.shape[axis]; i++) {
      const value = x.values[from + i * x.strides[axis]];
      running = i === 0 ? value : combine(running, value);
      if (dtype === 'int32') running |= 0;
      out.values[to + i * out.strides[axis]] = running;
    }
  });
}

export function argsorting({ inputs: [keys], axis }: ArgsortNode, x: Tensor, out: Tensor): Action {
  const flat = isDense(x) ? x : blank(keys);
  const sort = (): void => finishNow(argsortLines(() => [flat.values, out.values], aroundAxis(x.shape, axis)));
  if (out.values.length === 0) return () => {};
  return flat === x ? sort : inTurn([copying(x, flat), sort]);
}
