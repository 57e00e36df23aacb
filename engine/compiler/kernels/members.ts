import { type LoopBody, type Node, range, sizeOf } from '../../graph/index.ts';

/** Which axes of a loop's state are those of members, which never read each other: sweeps and ensembles. */
export interface Members {
  /** The lengths of the members' axes. */
  readonly shape: readonly number[];
  /** For each axis of a node: its place in `shape`, or -1 where it lies within a member. */
  axesOf(node: Node): number[];
}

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
function axesReading(node: Node, input: Node, position: number): number[] {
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
      return alike(position === 0 ? node.axis : -1);
    case 'concat':
    case 'scan':
    case 'scatter':
    case 'argsort':
      return alike(node.axis);
    default:
      return input.shape.map(() => -1);
  }
}

/** Follows each axis of the state through a step. A loop inside the body is not looked into, so rule those out first. */
export function findMembers({ carries, tapes, varying }: LoopBody): Members {
  const threads = new Map<Node, Thread[]>();
  const track = (node: Node): Thread[] => {
    if (!threads.has(node))
      threads.set(
        node,
        node.shape.map(() => new Thread()),
      );
    return threads.get(node) as Thread[];
  };
  const connect = (from: Node, to: Node, axes: readonly number[]): void => {
    threads.get(from)?.forEach((thread, axis) => {
      if (from.shape[axis] === 1) return;
      if (axes[axis] < 0) thread.root.isCoupled = true;
      else thread.join(track(to)[axes[axis]]);
    });
  };

  const states = [...carries, ...tapes].map((state) => state.variable);
  states.forEach(track);
  for (const node of varying) {
    if (node.inputs.some((input) => threads.has(input))) track(node);
    node.inputs.forEach((input, position) => {
      connect(input, node, axesReading(node, input, position));
    });
  }
  for (const { variable, next } of carries) connect(next, variable, range(next.shape.length));
  for (const { variable, value } of tapes) {
    track(variable)[0].root.isCoupled = true;
    connect(
      value,
      variable,
      value.shape.map((_, axis) => axis + 1),
    );
  }
  for (const ofNode of threads.values()) {
    // Two axes of one node that move together, as in x[i] * x[j], pair each member with the others.
    const roots = ofNode.map((thread) => thread.root);
    for (const root of roots) root.isCoupled ||= roots.indexOf(root) !== roots.lastIndexOf(root);
  }
  return numberMembers(states, (node) => threads.get(node)?.map((thread) => thread.root) ?? []);
}

/** Unrelated axes of one length may as well be one axis of members, as long as no state has both. */
function numberMembers(states: readonly Node[], threadsOf: (node: Node) => Thread[]): Members {
  const shape: number[] = [];
  const places = new Map<Thread, number>();
  const largestFirst = states.toSorted((a, b) => b.shape.length - a.shape.length);
  for (const state of largestFirst) {
    threadsOf(state).forEach((thread, axis) => {
      if (thread.isCoupled || state.shape[axis] === 1 || places.has(thread)) return;
      const companions = states
        .map(threadsOf)
        .filter((others) => others.includes(thread))
        .flat();
      const taken = new Set(companions.map((other) => places.get(other)));
      const free = shape.findIndex((length, place) => length === state.shape[axis] && !taken.has(place));
      places.set(thread, free >= 0 ? free : shape.push(state.shape[axis]) - 1);
    });
  }
  return { shape, axesOf: (node) => node.shape.map((_, axis) => places.get(threadsOf(node)[axis]) ?? -1) };
}
