/**
 * Gradients across open loops: those whose trip count depends on the data, or that hold one. Going back through such a
 * loop would need room for every step that it might take, so it is crossed forwards, in a batch of directions.
 */
import { batch } from '../batch.ts';
import { cast, map } from '../elementwise.ts';
import { between } from '../flow.ts';
import { iota, variable } from '../leaves.ts';
import { broadcast, pick, reshape, slice, transpose } from '../movement.ts';
import type { LoopNode, Node } from '../node.ts';
import { reduce } from '../reductions.ts';
import { range, sizeOf } from '../shape.ts';
import { bodyOf, inOrder, outerInputsOf } from '../walk.ts';
import { chain, int, mapIn, only, total } from './algebra.ts';
import { Linearisation } from './forward.ts';
import { isDifferentiable, type Seed } from './pullback.ts';

export function isOpen(node: Node): node is LoopNode {
  return node.kind === 'loop' && (node.while !== undefined || [...bodyOf(node).varying].some(isOpen));
}

export interface Crossing {
  /** The results again, from the loops that also carry the tangents. */
  readonly values: Node[];
  /** What the results' cotangents give the entrances: nodes through which every path from a source to a loop leads. */
  pull(cotangents: readonly (Node | undefined)[]): Seed[];
}

/** The directions of one entrance: one for each of its elements, except that independent members share them. */
interface Directions {
  readonly first: number;
  /** The entrance's axes that the directions run along. */
  readonly within: readonly number[];
  /** For each of its other axes, where that lies in each result. */
  readonly members: ReadonlyMap<number, ReadonlyMap<Node, number>>;
  /** How far a direction moves each element. */
  readonly scale: Node;
}

/** There is nothing to cross if no source changes a result. */
export function crossForwards(results: readonly Node[], sources: readonly Node[]): Crossing | undefined {
  const linear = new Linearisation(results);
  const known = new Map<Node, Directions['members']>();
  const membersOf = (node: Node): Directions['members'] => {
    if (!known.has(node)) known.set(node, memberAxesOf(node, results, linear));
    return known.get(node) as Directions['members'];
  };
  const lengthsOf = (node: Node): number[] =>
    node.shape.map((length, axis) => (membersOf(node).has(axis) ? 1 : length));
  const entrances = entrancesOf(results, sources, (node) => sizeOf(lengthsOf(node)));
  if (entrances.length === 0) return undefined;

  const direction = variable([], 'int32');
  let count = 0;
  const seeds = new Map<Node, Node>();
  const all = entrances.map((source): Directions => {
    const [members, lengths] = [membersOf(source), lengthsOf(source)];
    const within = range(source.shape.length).filter((axis) => !members.has(axis));
    const f = mapIn(source.dtype);
    const scale = f('where', f('and', f('ne', source, 0), f('isfinite', source)), f('absolute', source), 1);
    const numbers = int('add', reshape(iota(sizeOf(lengths)), lengths), count);
    seeds.set(source, only(map('eq', numbers, direction), scale));
    count += sizeOf(lengths);
    return { first: count - sizeOf(lengths), within, members, scale };
  });

  const { values, tangents } = linear.along(seeds);
  const moving = range(results.length).filter((i) => tangents[i]);
  const batched = batch([...values, ...moving.map((i) => tangents[i] as Node)], direction, iota(count));
  const tangentsOf = new Map(moving.map((i, place) => [i, batched[results.length + place]]));
  return {
    values: results.map(({ shape }, i) => pick(batched[i], shape.length, 0)),
    pull: (cotangents) =>
      entrances.flatMap((entrance, position): Seed[] => {
        const sum = total(
          moving.map((i) => {
            const cotangent = cotangents[i];
            return cotangent && contract(entrance, all[position], results[i], cotangent, tangentsOf.get(i) as Node);
          }),
        );
        return sum ? [[entrance, map('div', sum, all[position].scale)]] : [];
      }),
  };
}

/**
 * Where to start the tangents so that they take few directions. A hierarchical model has many params, of which each
 * member's loop reads a few combinations. So start from what the loops read, and move towards the sources while that pays.
 */
function entrancesOf(results: readonly Node[], sources: readonly Node[], directionsOf: (node: Node) => number): Node[] {
  const active = between(sources, results, isDifferentiable);
  const isActive = (node: Node): boolean => active.has(node) && sizeOf(node.shape) > 0;
  const order = inOrder(results, outerInputsOf);
  const [beyond, ends] = [new Set<Node>(), new Set(sources)];
  for (const node of order) if (isOpen(node) || outerInputsOf(node).some((x) => beyond.has(x))) beyond.add(node);
  const cut = new Set([...beyond].flatMap(outerInputsOf).filter((node) => isActive(node) && !beyond.has(node)));
  const costOf = (nodes: readonly Node[]): number => nodes.reduce((sum, node) => sum + directionsOf(node), 0);

  let best = [...cut];
  for (const node of order.toReversed()) {
    if (!cut.has(node) || ends.has(node) || node.kind === 'result') continue;
    const added = [...new Set(node.inputs)].filter((input) => isActive(input) && !cut.has(input));
    const saved = directionsOf(node) - costOf(added);
    if (saved < 0) continue;
    cut.delete(node);
    for (const input of added) cut.add(input);
    if (saved > 0) best = [...cut];
  }
  const own = [...ends].filter(isActive);
  return costOf(own) < costOf(best) ? own : best;
}

/** One result's share of a source's gradient. `tangents` has every direction along its last axis. */
function contract(
  source: Node,
  directions: Directions,
  result: Node,
  cotangent: Node,
  tangents: Node,
): Node | undefined {
  const { first, within, members } = directions;
  const rank = result.shape.length;
  const kept = [...members.values()].map((places) => places.get(result));
  if (!kept.every((axis) => axis !== undefined)) return undefined;
  const lengths = within.map((axis) => source.shape[axis]);
  const products = chain(reshape(cotangent, [...result.shape, 1]), slice(tangents, rank, first, sizeOf(lengths)));
  const summed = range(rank).filter((axis) => !kept.includes(axis));
  const sum = reduce('sum', transpose(products, [...summed, ...kept, rank]), range(summed.length));
  const unfolded = reshape(sum, [...kept.map((axis) => result.shape[axis]), ...lengths]);
  return cast(broadcast(unfolded, source.shape, [...members.keys(), ...within]), source.dtype);
}

const MIXED = -1;

/** The axes of a source along which each element changes only its own place in the results. */
function memberAxesOf(source: Node, results: readonly Node[], linear: Linearisation): Map<number, Map<Node, number>> {
  const members = new Map<number, Map<Node, number>>();
  source.shape.forEach((length, axis) => {
    if (length === 1) return;
    const places = new Map([[source, axis]]);
    const pending = [source];
    for (let node = pending.pop(); node; node = pending.pop()) {
      const from = places.get(node) as number;
      for (const reader of linear.readersOf(node)) {
        const [known, found] = [places.get(reader), from === MIXED ? MIXED : axisIn(reader, node, from)];
        if (known === found || known === MIXED) continue;
        places.set(reader, known === undefined ? found : MIXED);
        pending.push(reader);
      }
    }
    const isOwn = (result: Node): boolean =>
      !places.has(result) ||
      (places.get(result) !== MIXED &&
        [...members.values()].every((other) => other.get(result) !== places.get(result)));
    if (results.every(isOwn)) members.set(axis, places);
  });
  return members;
}

/** The axis of `node` that reads an axis of `input` at equal positions. */
function axisIn(node: Node, input: Node, axis: number): number {
  const length = input.shape[axis];
  switch (node.kind) {
    case 'variable':
      // A tape's value lacks the axis of rows.
      return axis + node.shape.length - input.shape.length;
    case 'view': {
      const { axis: along, start, step } = node.maps[axis];
      return start === 0 && step === 1 && node.shape[along] === length ? along : MIXED;
    }
    case 'reshape': {
      const after = sizeOf(input.shape.slice(axis));
      return node.shape.findIndex((other, i) => other === length && sizeOf(node.shape.slice(i)) === after);
    }
    case 'reduce':
      return node.axes.includes(axis) ? MIXED : axis - node.axes.filter((other) => other < axis).length;
    case 'gather':
    case 'scatter':
    case 'concat':
    case 'scan':
      return axis === node.axis ? MIXED : axis;
    default:
      return axis;
  }
}
