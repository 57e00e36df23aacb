/** Batching by named axes. What is traced for one member of a sweep is turned here into the graph of them all. */
import { contentOf, type LabelledArray, move, nodesOf, wrap } from '../../array/index.ts';
import { type Axis, AxisCollection, broadcastAxes } from '../../axes/index.ts';
import { batchDependents, broadcast, type Node, pick, range, substitute, variable } from '../../graph/index.ts';

/** One member's values, and then a dimension for each of some swept axes, in the order of the sweep. */
export interface Batched {
  readonly node: Node;
  readonly axes: readonly Axis[];
}

/** The roots with values for their variables. Each gains those of the `axes` that reach it. */
export function batchAlong(
  axes: readonly Axis[],
  roots: readonly Node[],
  inputs: ReadonlyMap<Node, Batched>,
): Batched[] {
  let nodes = roots;
  const gained = roots.map((): Axis[] => []);
  const entries = [...inputs].map(([current, values]) => ({ current, values }));
  for (const axis of axes) {
    const widened = new Map<Node, Node>();
    for (const entry of entries.filter(({ values }) => values.axes.includes(axis))) {
      const { current, values } = entry;
      entry.current =
        values.axes.at(-1) === axis ? values.node : variable([...current.shape, axis.length], current.dtype);
      widened.set(current, entry.current);
    }
    if (widened.size === 0) continue;
    const batched = batchDependents(nodes, widened);
    for (const [i, node] of batched.entries()) if (node.shape.length > nodes[i].shape.length) gained[i].push(axis);
    nodes = batched;
  }
  const shared = entries.filter(({ values }) => values.axes.length === 0);
  if (shared.length > 0)
    nodes = substitute(nodes, new Map(shared.map(({ current, values }) => [current, values.node])));
  return nodes.map((node, i) => ({ node, axes: gained[i] }));
}

/** Values along the `wanted` axes alone. They are repeated along those that they lack, and are the same along any other. */
export function spreadAlong({ node, axes }: Batched, wanted: readonly Axis[]): Node {
  const rank = node.shape.length - axes.length;
  const kept = axes.filter((axis) => wanted.includes(axis));
  const narrowed = axes.reduceRight(
    (values, axis, i) => (kept.includes(axis) ? values : pick(values, rank + i, 0)),
    node,
  );
  const shape = [...node.shape.slice(0, rank), ...wanted.map(({ length }) => length)];
  return broadcast(narrowed, shape, [...range(rank), ...kept.map((axis) => rank + wanted.indexOf(axis))]);
}

const isAmong = (swept: readonly Axis[], { name }: Axis): boolean => swept.some((axis) => axis.name === name);

export const sweptAxesOf = ({ axes }: LabelledArray, swept: readonly Axis[]): Axis[] =>
  swept.filter((axis) => axes.list.some(({ name }) => name === axis.name));

export const memberAxesOf = ({ axes }: LabelledArray, swept: readonly Axis[]): readonly Axis[] =>
  axes.list.filter((axis) => !isAmong(swept, axis));

/** With the swept axes last, SIMD lanes and GPU threads run across the members. */
export function withSweptLast(array: LabelledArray, swept: readonly Axis[]): LabelledArray {
  const { list } = array.axes;
  const [own, added] = [memberAxesOf(array, swept), sweptAxesOf(array, swept)];
  const axes = [...own, ...added];
  if (axes.every((axis, i) => axis === list[i])) return array;
  const targetOf = (axis: Axis): number =>
    own.includes(axis) ? own.indexOf(axis) : own.length + added.findIndex(({ name }) => name === axis.name);
  const shape = axes.map(({ length }) => length);
  return move(array, axes, (node) => broadcast(node, shape, list.map(targetOf)));
}

/** Variables that stand for one member of an array. */
export function memberOf(array: LabelledArray, swept: readonly Axis[]): LabelledArray {
  const axes = new AxisCollection(memberAxesOf(array, swept));
  return move(array, axes, ({ dtype }) => variable(axes.shape, dtype));
}

/** The values of each of the variables of `memberOf(array)`. */
export function inputsFor(member: LabelledArray, array: LabelledArray, swept: readonly Axis[]): [Node, Batched][] {
  const [nodes, axes] = [nodesOf(withSweptLast(array, swept)), sweptAxesOf(array, swept)];
  return nodesOf(member).map((node, i) => [node, { node: nodes[i], axes }]);
}

/** An input with a variable in the place of its values. */
export const blankFor = ([input, { node, axes }]: readonly [Node, Batched]): [Node, Batched] => [
  input,
  { node: variable(node.shape, node.dtype), axes },
];

/** Calls `work` on one member of some arrays, and gives its results for all the members along the axes of these names. */
export function mapMembers(
  names: readonly (string | null)[],
  arrays: readonly LabelledArray[],
  work: (members: LabelledArray[]) => LabelledArray[],
): LabelledArray[] {
  const found = arrays.map(({ axes }) => new AxisCollection(axes.list.filter(({ name }) => names.includes(name))));
  const swept = broadcastAxes(found).axes.list.toSorted((a, b) => names.indexOf(a.name) - names.indexOf(b.name));
  if (swept.length === 0) return work([...arrays]);
  const members = arrays.map((array, i) => (found[i].length > 0 ? memberOf(array, swept) : array));
  const inputs = members.flatMap((member, i) => (member === arrays[i] ? [] : inputsFor(member, arrays[i], swept)));
  const results = work(members);
  const batched = batchAlong(swept, results.flatMap(nodesOf), new Map(inputs));
  return results.map((result) => {
    const nodes = batched.splice(0, nodesOf(result).length).map((values) => spreadAlong(values, swept));
    return wrap({ ...contentOf(result), nodes }, [...result.axes, ...swept]);
  });
}
