import { COMBINER, meaningOf, range, type ScanNode } from '../../graph/index.ts';
import { type Action, eachElement, inTurn, keepAxes, stretch, type Tensor } from './tensor.ts';

/** The tensor at position 0 of an axis, repeated along `shape`, to which kernels add a position of their own. */
function pinned(tensor: Tensor, axis: number, shape: Tensor['shape']): Tensor {
  return stretch({ ...tensor, shape: tensor.shape.with(axis, 1) }, shape);
}

export function gathering(source: Tensor, axis: number, positions: Tensor, out: Tensor): Action {
  const stride = source.strides[axis];
  return eachElement([out, pinned(source, axis, out.shape), stretch(positions, out.shape)], (to, from, at) => {
    out.values[to] = source.values[from + positions.values[at] * stride];
  });
}

export function scattering(values: Tensor, axis: number, positions: Tensor, out: Tensor): Action {
  const stride = out.strides[axis];
  const add = eachElement([values, pinned(out, axis, values.shape), positions], (from, to, at) => {
    out.values[to + positions.values[at] * stride] += values.values[from];
  });
  return inTurn([() => out.values.fill(0), add]);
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

export function argsorting(x: Tensor, axis: number, out: Tensor): Action {
  return eachLine(x, axis, out, (from, to) => {
    const order = range(x.shape[axis]).sort((i, j) => {
      const a = x.values[from + i * x.strides[axis]];
      const b = x.values[from + j * x.strides[axis]];
      return a < b ? -1 : a > b ? 1 : +Number.isNaN(a) - +Number.isNaN(b);
    });
    order.forEach((position, i) => {
      out.values[to + i * out.strides[axis]] = position;
    });
  });
}
