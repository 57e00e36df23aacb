import { allocate, type HostArray, type RealDType, type Shape, sizeOf, stridesOf } from '../../graph/index.ts';

/** Values read through strides, so that views copy nothing. */
export interface Tensor {
  readonly values: HostArray;
  readonly shape: Shape;
  readonly strides: readonly number[];
  readonly offset: number;
}

export function dense(values: HostArray, shape: Shape): Tensor {
  return { values, shape, strides: stridesOf(shape), offset: 0 };
}

export function blank({ dtype, shape }: { dtype: RealDType; shape: Shape }): Tensor {
  return dense(allocate(dtype, sizeOf(shape)), shape);
}

export function isDense({ values, shape, strides, offset }: Tensor): boolean {
  const expected = stridesOf(shape);
  const inOrder = shape.every((length, axis) => length === 1 || strides[axis] === expected[axis]);
  return inOrder && offset === 0 && values.length === sizeOf(shape);
}

/** Repeats a tensor along its axes of length 1, or along all of them if it is 0-d. */
export function stretch(tensor: Tensor, shape: Shape): Tensor {
  const strides = shape.map((_, axis) => ((tensor.shape[axis] ?? 1) === 1 ? 0 : tensor.strides[axis]));
  return { ...tensor, shape, strides };
}

export function narrow(tensor: Tensor, axis: number, start: number, length: number): Tensor {
  return { ...tensor, shape: tensor.shape.with(axis, length), offset: tensor.offset + start * tensor.strides[axis] };
}

export function keepAxes(tensor: Tensor, keeps: (axis: number) => boolean): Tensor {
  const kept = (_: number, axis: number): boolean => keeps(axis);
  return { ...tensor, shape: tensor.shape.filter(kept), strides: tensor.strides.filter(kept) };
}

/** Walks tensors of one shape together, a row at a time. Axes that follow on in all of them make one long row. */
export class Rows {
  readonly length: number;
  /** For each tensor, the distance between neighbours in a row. */
  readonly steps: number[];
  readonly #lengths: number[] = [];
  readonly #strides: number[][] = [];
  readonly #starts: number[];

  constructor(tensors: readonly Tensor[]) {
    tensors[0].shape.forEach((length, axis) => {
      if (length === 1) return;
      const strides = tensors.map((tensor) => tensor.strides[axis]);
      const followsOn = this.#strides.at(-1)?.every((outer, i) => outer === strides[i] * length);
      if (followsOn) this.#strides.pop();
      this.#lengths.push(followsOn ? (this.#lengths.pop() as number) * length : length);
      this.#strides.push(strides);
    });
    this.length = this.#lengths.pop() ?? 1;
    this.steps = this.#strides.pop() ?? tensors.map(() => 0);
    this.#starts = tensors.map((tensor) => tensor.offset);
  }

  /** Calls `visit` with the place where each row starts in each tensor. */
  each(visit: (starts: readonly number[]) => void, depth = 0): void {
    const starts = this.#starts;
    if (depth === this.#lengths.length) {
      visit(starts);
      return;
    }
    const length = this.#lengths[depth];
    const strides = this.#strides[depth];
    for (let i = 0; i < length; i++) {
      this.each(visit, depth + 1);
      for (let t = 0; t < starts.length; t++) starts[t] += strides[t];
    }
    for (let t = 0; t < starts.length; t++) starts[t] -= strides[t] * length;
  }
}

/** Work on tensors that exist already, prepared once and run at each step of a loop. */
export type Action = () => void;

/** Calls `visit` for every element of tensors of one shape, with its place in each of the first three. */
export function eachElement(tensors: readonly Tensor[], visit: (a: number, b: number, c: number) => void): Action {
  const rows = new Rows(tensors);
  const [stepA, stepB = 0, stepC = 0] = rows.steps;
  const row = ([a, b = 0, c = 0]: readonly number[]): void => {
    for (let i = 0; i < rows.length; i++) visit(a + i * stepA, b + i * stepB, c + i * stepC);
  };
  return () => rows.each(row);
}

export function copying(from: Tensor, to: Tensor): Action {
  const [source, target] = [from.values, to.values];
  if (sizeOf(to.shape) === 1) {
    return () => {
      target[to.offset] = source[from.offset];
    };
  }
  if (isDense(from) && isDense(to)) return () => target.set(source);
  const rows = new Rows([from, to]);
  const [stepFrom, stepTo] = rows.steps;
  const row = ([i, j]: readonly number[]): void => {
    for (let n = 0; n < rows.length; n++) target[j + n * stepTo] = source[i + n * stepFrom];
  };
  return () => rows.each(row);
}

export const inTurn =
  (actions: readonly Action[]): Action =>
  () => {
    for (const action of actions) action();
  };
