import {
  bodyOf,
  type LoopBody,
  type LoopNode,
  type Node,
  outerInputsOf,
  range,
  type Shape,
  sizeOf,
} from '../../graph/index.ts';

/** Which axes of a loop's state are those of members, which never read each other: sweeps and ensembles. */
export interface Members {
  /** The lengths of the members' axes. */
  readonly shape: readonly number[];
  /** For each axis of a node: its place in `shape`, or -1 where it lies within a member. */
  axesOf(node: Node): number[];
}

/** The lengths of a node's axes within one member. */
export const shapeWithin = (node: Node, members: Members): Shape =>
  members.axesOf(node).map((place, axis) => (place < 0 ? node.shape[axis] : 1));

/** Axes of different nodes along which a step always reads at equal positions. */
class Thread {
  #parent: Thread = this;
  isCoupled = false;

  get root(): Thread {
    while (this.#parent !== this.#parent.#parent) this.#parent = this.#parent.#parent;
    return this.#parent;
  }

  join(other: Thread): void {
    other.root.isCoupled ||= this.root.isCoupled;
    this.root.#parent = other.root;
  }
}

/** For each axis of an input: the axis of `node` that reads it at equal positions, or -1 if none does. */
export function axesReading(node: Node, input: Node, position: number): number[] {
  const alike = (except = -1): number[] => input.shape.map((_, axis) => (axis === except ? -1 : axis));
  switch (node.kind) {
    case 'map':
    case 'cast':
      return alike();
    case 'view':
      return node.maps.map((map, axis) =>
        map.start === 0 && map.step === 1 && node.shape[map.axis] === input.shape[axis] ? map.axis : -1,
      );
    case 'reshape':
      return input.shape.map((length, axis) => {
        const after = sizeOf(input.shape.slice(axis));
        return node.shape.findIndex((other, i) => other === length && sizeOf(node.shape.slice(i)) === after);
      });
    case 'reduce':
      return input.shape.map((_, axis) =>
        node.axes.includes(axis) ? -1 : axis - node.axes.filter((x) => x < axis).length,
      );
    case 'gather':
      return alike(position === 1 ? -1 : node.axis);
    case 'concat':
    case 'scan':
    case 'scatter':
    case 'argsort':
      return alike(node.axis);
    default:
      return input.shape.map(() => -1);
  }
}

/** Every node that a loop's steps compute, those of the loops inside it included. */
export function nodesIn(body: LoopBody): Node[] {
  return [...body.varying].flatMap((node) => (node.kind === 'loop' ? [...nodesIn(bodyOf(node)), node] : node));
}

export const statesOf = ({ carries, tapes }: LoopBody): Node[] => [...carries, ...tapes].map((state) => state.variable);

/** The variable whose final value a result is. */
const variableOf = (result: Extract<Node, { kind: 'result' }>): Node => {
  const { carries, tapes } = bodyOf(result.inputs[0] as LoopNode);
  return (carries[result.position] ?? tapes[result.position - carries.length]).variable;
};

/** Follows each axis of the state through a step, and through the loops inside it. */
export function findMembers(body: LoopBody): Members {
  const threads = new Map<Node, Thread[]>();
  const track = (node: Node): Thread[] => {
    if (!threads.has(node))
      threads.set(
        node,
        node.shape.map(() => new Thread()),
      );
    return threads.get(node) as Thread[];
  };
  const connect = (from: Node, to: Node, axes: readonly number[] = range(from.shape.length)): void => {
    threads.get(from)?.forEach((thread, axis) => {
      if (from.shape[axis] === 1) return;
      if (axes[axis] < 0) thread.root.isCoupled = true;
      else thread.join(track(to)[axes[axis]]);
    });
  };
  const follow = (loop: LoopBody): void => {
    statesOf(loop).forEach(track);
    for (const node of loop.varying) {
      if (!outerInputsOf(node).some((input) => threads.has(input))) continue;
      track(node);
      if (node.kind === 'loop') {
        const inner = bodyOf(node);
        follow(inner);
        for (const { variable, initial } of [...inner.carries, ...inner.tapes]) connect(initial, variable);
      } else if (node.kind === 'result') {
        connect(variableOf(node), node);
      } else {
        node.inputs.forEach((input, position) => {
          if (input.shape.length > 0) connect(input, node, axesReading(node, input, position));
        });
      }
    }
    for (const { variable, next } of loop.carries) connect(next, variable);
    for (const { variable, value, row, when } of loop.tapes) {
      track(variable)[0].root.isCoupled = true;
      const inRow = value.shape.map((_, axis) => axis + 1);
      for (const part of [value, row, when]) connect(part, variable, inRow);
    }
  };

  follow(body);
  for (const ofNode of threads.values()) {
    // Two axes of one node that move together, as in x[i] * x[j], pair each member with the others.
    const roots = ofNode.map((thread) => thread.root);
    for (const root of roots) root.isCoupled ||= roots.indexOf(root) !== roots.lastIndexOf(root);
  }
  return numberMembers(statesOf(body), (node) => threads.get(node)?.map((thread) => thread.root) ?? []);
}

/** Unrelated axes of one length may as well be one axis of members, as long as no state has both. */
function numberMembers(states: readonly Node[], threadsOf: (node: Node) => Thread[]): Members {
  const shape: number[] = [];
  const places = new Map<Thread, number>();
  const ofStates = states.map(threadsOf);
  const largestFirst = states.toSorted((a, b) => b.shape.length - a.shape.length);
  for (const state of largestFirst) {
    threadsOf(state).forEach((thread, axis) => {
      if (thread.isCoupled || state.shape[axis] === 1 || places.has(thread)) return;
      const companions = ofStates.filter((others) => others.includes(thread)).flat();
      const taken = new Set(companions.map((other) => places.get(other)));
      const free = shape.findIndex((length, place) => length === state.shape[axis] && !taken.has(place));
      places.set(thread, free >= 0 ? free : shape.push(state.shape[axis]) - 1);
    });
  }
  const axesOf = (node: Node): number[] => {
    const threads = threadsOf(node);
    return node.shape.map((_, axis) => places.get(threads[axis]) ?? -1);
  };
  return { shape, axesOf };
}
