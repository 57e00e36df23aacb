import { inOrder, type LoopBody, type Node, pick, sizeOf } from '../../graph/index.ts';
import { type Buffer, flatten, int, linear, load, newBuffer, plus, stepsDone, store } from '../ir/index.ts';
import { finishKernel } from '../kernels/kernel.ts';
import { broadcastIndex, Lowering, type Reader } from '../kernels/lower.ts';
import { nodesIn } from '../kernels/members.ts';
import { withoutLibrarySort } from '../kernels/ranking.ts';
import { withoutSubnormals } from '../kernels/subnormals.ts';
import { launchOf, type Repeat, type Step } from '../plan.ts';
import type { Target } from '../target.ts';
import type { Destination } from './region.ts';

/** What planning a loop takes from the region around it. */
export interface Surroundings {
  readonly target: Target;
  readonly read: Reader;
  /** A loop's body is a region like any other, with a planner of its own. */
  readonly Planner: new (
    target: Target,
    outer: Reader,
    isInside: (node: Node) => boolean,
  ) => {
    want(node: Node): Buffer;
    wantIn(node: Node, destination: Destination): void;
    steps(): Step[];
  };
}

export const bufferFor = ({ dtype, shape }: Node): Buffer => newBuffer(dtype, sizeOf(shape));

/** Reads the nodes that lie in `places`, and leaves the others to `outer`. */
export function readerOf(places: ReadonlyMap<Node, Destination>, outer: Reader, { device }: Target): Reader {
  const read: Reader = (node, index) => {
    const place = places.get(node);
    if (!place?.strides) return place ? load(place.buffer, flatten(index, node.shape)) : outer(node, index);
    const { buffer, strides, shifts = [] } = place;
    const lowering = new Lowering(device, read);
    const terms = [
      ...index.map((position, axis) => [position, strides[axis]] as const),
      ...shifts.map(([shift, factor]) => [lowering.at(shift, broadcastIndex(shift, index)), factor] as const),
    ];
    return load(buffer, linear(terms));
  };
  return read;
}

/** A loop as the launches of one step. `states` holds its carries, each in a buffer of its own, and then its tapes. */
export function stepByStep(
  body: LoopBody,
  states: readonly Destination[],
  { target, read: outer, Planner }: Surroundings,
): Repeat {
  const places = new Map<Node, Destination>([...body.carries, ...body.tapes].map((x, i) => [x.variable, states[i]]));
  const index = plus(new Lowering(target.device, outer).at(body.start, []), stepsDone());
  const prologue: Step[] = [];
  const inner = nodesIn(body);
  if (inner.some((node) => node.kind === 'loop') && inner.some((node) => node.inputs.includes(body.index))) {
    // Kernels are told the step of the innermost loop alone, so inner loops find this one's in a buffer.
    const buffer = bufferFor(body.index);
    places.set(body.index, { buffer });
    prologue.push(launchOf(finishKernel({ name: 'step', counters: [], effects: [store(buffer, int(0), index)] })));
  }
  const read = readerOf(places, (node, at) => (node === body.index ? index : outer(node, at)), target);
  const flushes = target.flushesSubnormals && !body.while;
  const nexts = body.carries.map(({ next }) => (flushes ? withoutSubnormals(next) : next));
  const given = new Set(body.carries.map(({ next }) => next));
  const added = new Set(inOrder(nexts, (node) => (given.has(node) ? [] : node.inputs)).filter((x) => !given.has(x)));
  const planner = new Planner(target, read, (node) => body.varying.has(node) || added.has(node));
  const swaps = nexts.map((next, i) => [states[i].buffer, planner.want(next)] as const);
  for (const { variable, value, row, when } of body.tapes) {
    const { buffer, strides, shifts = [] } = places.get(variable) as Destination;
    planner.wantIn(value, {
      buffer,
      strides: strides?.slice(1),
      shifts: [
        [row, strides?.[0] ?? sizeOf(value.shape)],
        ...shifts.map(([shift, factor]) => [shift.shape.length > 0 ? pick(shift, 0, 0) : shift, factor] as const),
      ],
      when,
    });
  }
  const steps = target.isInCache && target.device === 'cpu' ? planner.steps().map(withoutLibrarySort) : planner.steps();
  return {
    kind: 'repeat',
    steps: body.steps,
    isInKernel: false,
    body: [...prologue, ...steps],
    swaps,
    while: body.while && places.get(body.while)?.buffer,
  };
}
