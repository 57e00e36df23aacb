/**
 * Kernels are compiled for their shapes. So a quick sweep runs with some spare members, copies of its last, and a later
 * call with a few more or fewer members fits the same shapes and compiles nothing.
 */
import { type Axis, toAxis } from '../../axes/index.ts';
import { allocate, aroundAxis, type DataNode, data, type HostArray, type Node, sizeOf } from '../../graph/index.ts';
import { type ComputeOptions, evaluate } from '../../runtime/index.ts';
import type { Batched } from './batching.ts';
import type { System } from './system.ts';

const spareFor = (members: number): number => Math.max(members / 16, Math.min(members / 8, 32));
/** An earlier capacity is used again while this share of it is filled. */
const LEAST_FILLED = 3 / 4;
/** Past these sizes, in values stepped and in values copied, spare members cost more than compiling does. */
const MOST_WORK = 2 ** 27;
const MOST_COPIED = 2 ** 21;

const capacities = new WeakMap<System, number>();

function capacityFor(system: System, members: number): number {
  const last = capacities.get(system) ?? 0;
  if (members <= last && members >= LEAST_FILLED * last) return last;
  // Whole SIMD vectors, and whole groups of them, leave a kernel no tail.
  const unit = members < 16 ? 1 : members < 256 ? 4 : 16;
  const capacity = unit * Math.ceil((members + spareFor(members)) / unit);
  capacities.set(system, capacity);
  return capacity;
}

/** The longest of a sweep's axes, and the longer one that stands for it. */
export class Padding {
  readonly #axis: Axis;
  readonly #padded: Axis;

  private constructor(system: System, axis: Axis) {
    this.#axis = axis;
    this.#padded = toAxis(`member=0..${capacityFor(system, axis.length) - 1}`);
  }

  /** `work` is the values of all the histories at all the stops, and `copied` those of the inputs and the results. */
  static of(system: System, axes: readonly Axis[], work: number, copied: number): Padding | undefined {
    const [longest] = axes.toSorted((a, b) => b.length - a.length);
    const isWorthIt = longest?.length > 2 && work > 0 && work <= MOST_WORK && copied <= MOST_COPIED;
    return isWorthIt ? new Padding(system, longest) : undefined;
  }

  axes(axes: readonly Axis[]): Axis[] {
    return axes.map((axis) => (axis === this.#axis ? this.#padded : axis));
  }

  /** They are padded on the host, since a kernel that did so would itself be compiled for the number of members. */
  async inputs(inputs: readonly [Node, Batched][], { signal }: ComputeOptions): Promise<[Node, Batched][]> {
    const swept = inputs.map(([, values]) => values).filter(({ axes }) => axes.includes(this.#axis));
    const known = await evaluate(
      swept.map(({ node }) => node),
      { backend: 'auto', signal },
    );
    const padded = new Map(
      swept.map((values, i) => [
        values,
        { node: this.#resized(known[i], values.axes, this.#padded.length), axes: this.axes(values.axes) },
      ]),
    );
    return inputs.map(([variable, values]) => [variable, padded.get(values) ?? values]);
  }

  /** A result without the spare members. `axes` are those of the sweep that it has. */
  cut(result: DataNode, axes: readonly Axis[]): DataNode {
    return axes.includes(this.#axis) ? this.#resized(result, axes, this.#axis.length) : result;
  }

  #resized({ source, shape, dtype }: DataNode, axes: readonly Axis[], length: number): DataNode {
    const axis = shape.length - axes.length + axes.indexOf(this.#axis);
    const [outer, had, inner] = aroundAxis(shape, axis);
    const resized = shape.with(axis, length);
    const [from, to] = [source.values as HostArray, allocate(dtype, sizeOf(resized))];
    const kept = Math.min(had, length) * inner;
    for (let row = 0; row < outer; row++) {
      const start = row * length * inner;
      to.set(from.subarray(row * had * inner, row * had * inner + kept), start);
      for (let at = start + kept; at < start + length * inner; at++) to[at] = to[at - inner];
    }
    return data(to, resized, dtype);
  }
}
