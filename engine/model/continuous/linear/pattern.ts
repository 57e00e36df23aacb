/** Which entries of a Jacobian can be other than zero, read from the graph and not from any values of the state. */
import { evaluateNow } from '../../../backends/js/index.ts';
import { LimitError } from '../../../errors/index.ts';
import {
  aroundAxis,
  broadcast,
  conducts,
  data,
  type HostArray,
  inOrder,
  iota,
  literal,
  type Node,
  outerInputsOf,
  range,
  reshape,
  type Shape,
  sizeOf,
} from '../../../graph/index.ts';

/** For each row its columns, ascending. The diagonal is always among them. */
export type Pattern = readonly (readonly number[])[];

/** The most entries in a Jacobian, or in what is left of it to factorise. */
export const MOST_ENTRIES = 2 ** 22;

export function tooCoupled(size: number): LimitError {
  return new LimitError(
    `The ${size} values of this model's state depend on too many of each other for the method 'stiff': it would solve ` +
      `with a matrix of more than ${MOST_ENTRIES} entries at each step. Use 'adaptive', or fewer values.`,
  );
}

function includes(ascending: readonly number[], value: number): boolean {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return ascending[low] === value;
}

/** Sets of columns, each known by a number. 0 is the empty set, and `j + 1` holds the column `j` alone. */
class ColumnSets {
  readonly members: (readonly number[])[];
  readonly #unions = new Map<string, number>();
  readonly #size: number;
  #stored = 0;

  constructor(size: number) {
    this.members = [[], ...range(size).map((j) => [j])];
    this.#size = size;
  }

  union(sets: Iterable<number>): number {
    const distinct = [...new Set(sets)].filter((set) => set > 0);
    if (distinct.length <= 1) return distinct[0] ?? 0;
    const largest = distinct.reduce((a, b) => (this.members[b].length > this.members[a].length ? b : a));
    const key = distinct.join();
    if (!this.#unions.has(key)) {
      const base = this.members[largest];
      const others = distinct.flatMap((set) => (set === largest ? [] : this.members[set]));
      const added = [...new Set(others)].filter((column) => !includes(base, column));
      this.#stored += added.length > 0 ? base.length + added.length : 0;
      if (this.#stored > 2 * MOST_ENTRIES) throw tooCoupled(this.#size);
      this.#unions.set(
        key,
        added.length > 0 ? this.members.push([...base, ...added].sort((a, b) => a - b)) - 1 : largest,
      );
    }
    return this.#unions.get(key) as number;
  }

  /** The union of the sets that go to each of `count` places. */
  merge(sets: HostArray, placeOf: (element: number) => number, count: number): Int32Array {
    const groups = range(count).map((): number[] => []);
    for (let i = 0; i < sets.length; i++) if (sets[i] > 0) groups[placeOf(i)].push(sets[i]);
    return Int32Array.from(groups, (group) => this.union(group));
  }
}

const valuesOf = (node: Node, shape: Shape): HostArray => evaluateNow([broadcast(node, shape)])[0];

/** The pattern of the derivative of the 1-d `output` by the 1-d `input`. */
export function patternOf(output: Node, input: Node): Pattern {
  const [size] = input.shape;
  const sets = new ColumnSets(size);
  /** For each node that depends on the input: an int32 node of its shape, with the set that each element depends on. */
  const found = new Map<Node, Node>([
    [
      input,
      data(
        Int32Array.from(range(size), (j) => j + 1),
        [size],
        'int32',
      ),
    ],
  ]);
  const known = new Set<Node>();
  for (const node of inOrder([output], outerInputsOf)) {
    const inputs = outerInputsOf(node);
    const isGiven = node.kind === 'data' ? node.source.values !== undefined : node.kind !== 'variable';
    if (isGiven && inputs.every((each) => known.has(each))) known.add(node);
    if (inputs.some((each) => found.has(each) && (node.kind === 'loop' || conducts(node, each)))) {
      found.set(node, dependenceOf(node, found, known, sets));
    }
  }
  const rows = valuesOf(found.get(output) ?? literal(0, 'int32'), [size]);
  if (range(size).reduce((sum, i) => sum + sets.members[rows[i]].length, 0) > MOST_ENTRIES) throw tooCoupled(size);
  return range(size).map((i) => sets.members[sets.union([rows[i], i + 1])]);
}

function dependenceOf(node: Node, found: ReadonlyMap<Node, Node>, known: ReadonlySet<Node>, sets: ColumnSets): Node {
  const { shape } = node;
  const [first, positions] = node.inputs;
  const of = (x: Node): Node => found.get(x) ?? broadcast(literal(0, 'int32'), x.shape);
  const stored = (values: HostArray, lengths = shape): Node => data(values, lengths, 'int32');
  /** The union along some axes of the first input, which are left with length 1. */
  const along = (axes: readonly number[]): Node => {
    const kept = first.shape.map((length, axis) => (axes.includes(axis) ? 1 : length));
    const places = valuesOf(reshape(iota(sizeOf(kept)), kept), first.shape);
    return stored(
      sets.merge(valuesOf(of(first), first.shape), (i) => places[i], sizeOf(kept)),
      kept,
    );
  };
  // A movement takes the sets where it takes the values.
  const moved = (inputs: readonly Node[]): Node => stored(valuesOf({ ...node, dtype: 'int32', inputs }, shape));

  switch (node.kind) {
    case 'cast':
      return of(first);
    case 'view':
    case 'reshape':
    case 'concat':
      return moved(node.inputs.map(of));
    case 'gather':
      return known.has(positions) ? moved([of(first), positions]) : broadcast(along([node.axis]), shape);
    case 'scan':
      return broadcast(along([node.axis]), shape);
    case 'reduce':
      return reshape(along(node.axes), shape);
    case 'scatter': {
      if (!known.has(positions)) return broadcast(along([node.axis]), shape);
      const [, length, inner] = aroundAxis(first.shape, node.axis);
      const targets = valuesOf(positions, first.shape);
      const placeOf = (i: number): number =>
        (Math.floor(i / (length * inner)) * shape[node.axis] + targets[i]) * inner + (i % inner);
      return stored(sets.merge(valuesOf(of(first), first.shape), placeOf, sizeOf(shape)));
    }
    case 'map': {
      const read = node.inputs.filter((input) => found.has(input) && conducts(node, input));
      const factor =
        node.op === 'mul' ? node.inputs.find((input) => known.has(input) && input.shape.length > 0) : undefined;
      if (read.length === 1 && !factor) return broadcast(of(read[0]), shape);
      const [operands, weights] = [read.map((input) => valuesOf(of(input), shape)), factor && valuesOf(factor, shape)];
      const unionAt = (i: number): number => (factor ? operands[0][i] : sets.union(operands.map((each) => each[i])));
      return stored(new Int32Array(sizeOf(shape)).map((_, i) => (weights?.[i] === 0 ? 0 : unionAt(i))));
    }
    default: {
      const all = outerInputsOf(node).flatMap((input) =>
        found.has(input) ? [...valuesOf(of(input), input.shape)] : [],
      );
      return broadcast(literal(sets.union(all), 'int32'), shape);
    }
  }
}
