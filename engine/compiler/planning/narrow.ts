import {
  arrange,
  bodyOf,
  broadcast,
  gather,
  iota,
  type Loop,
  type LoopBody,
  type LoopNode,
  type LoopResults,
  literal,
  loop,
  map,
  type Node,
  partsOf,
  postorder,
  range,
  reshape,
  type Shape,
  sizeOf,
  slice,
  type VariableNode,
  variable,
  view,
} from '../../graph/index.ts';
import { axesReading, findMembers, type Members, nodesIn } from '../kernels/members.ts';

/** For each axis of a node: its place among the members' axes, or -1. */
type Places = readonly number[];

/** A node's values for one block: those of the block's members along each axis that has a place. */
interface Part {
  readonly node: Node;
  readonly places: Places;
  /** Makes it from the parts that it reads. */
  recipe?: { readonly reads: readonly Part[]; build(narrowed: readonly Node[]): Node };
}

/** A loop cut down to one block of its members. */
export interface Block {
  readonly members: Members;
  /** The members in a block, and how many blocks there are. */
  readonly width: number;
  readonly count: number;
  readonly body: LoopBody;
  /** Stands for the block's number. */
  readonly number: VariableNode;
  /** For each of the members' axes, the position of each member of the block along it. */
  readonly positions: readonly Node[];
}

const int = (value: number): Node => literal(value, 'int32');
const hasMembers = (places: Places): boolean => places.some((place) => place >= 0);

/** Which members to keep, and how to lay them out. */
interface Cut {
  /** What is left of each of the members' axes. */
  readonly length: number;
  /** The length of a new last axis, if there is to be one. */
  readonly lanes: Shape;
  /** Picks the members from a node that has all of them along the axes that have a place. */
  select(whole: Node, places: Places): Node;
}

/** Gives a node that has no lanes the rank of those that have. */
const padded = (x: Node, rank: number): Node => (x.shape.length < rank ? reshape(x, [...x.shape, 1]) : x);
const asOperand = (x: Node, rank: number): Node => (x.shape.length === 0 ? x : padded(x, rank));

/**
 * The members' axes shrink to length 1, and where a block has several members, those lie along a new last axis, the
 * lanes. A last block that is short repeats its last member.
 */
export function narrowToBlock(node: LoopNode, members: Members, width: number): Block {
  const number = variable([], 'int32');
  const lanes = width > 1 ? [width] : [];
  const first = map('mul', number, int(width));
  const member = width > 1 ? map('minimum', map('add', first, iota(width)), int(sizeOf(members.shape) - 1)) : number;
  const positions = members.shape.map((length, place) => {
    const stride = sizeOf(members.shape.slice(place + 1));
    const whole = stride > 1 ? map('floorDiv', member, int(stride)) : member;
    return place > 0 ? map('mod', whole, int(length)) : whole;
  });
  const select = (whole: Node, places: Places): Node =>
    places.reduce((x, place, axis) => {
      if (place < 0) return x;
      const rank = places.length + lanes.length;
      return gather(padded(x, rank), axis, arrange(positions[place], rank, width > 1 ? [rank - 1] : []));
    }, whole);
  const body = bodyOf(narrow(node, members, { length: 1, lanes, select }));
  return { body, number, positions, members, width, count: Math.ceil(sizeOf(members.shape) / width) };
}

/** A loop's longest axis of members. */
export interface Sweep {
  readonly length: number;
  /** The same loop for `count` members from `first`. */
  part(first: number, count: number): LoopResults;
}

export function sweepOf(node: LoopNode): Sweep | undefined {
  const { shape, axesOf } = findMembers(bodyOf(node));
  const length = Math.max(...shape);
  const longest = shape.indexOf(length);
  if (longest < 0) return undefined;
  const members: Members = { shape: [length], axesOf: (x) => axesOf(x).map((place) => (place === longest ? 0 : -1)) };
  return {
    length,
    part(first, count) {
      const select = (whole: Node, places: Places): Node =>
        places.reduce((x, place, axis) => (place < 0 ? x : slice(x, axis, first, count)), whole);
      return loop(partsOf(narrow(node, members, { length: count, lanes: [], select })));
    },
  };
}

/** The reverse of batching: the same loop, and those inside it, for some of the members. */
function narrow(node: LoopNode, members: Members, { length: kept, lanes, select }: Cut): LoopNode {
  const inside = new Set(nodesIn(bodyOf(node)));
  const shapeOf = ({ shape }: Node, places: Places): Shape =>
    hasMembers(places) ? [...shape.map((length, axis) => (places[axis] < 0 ? length : kept)), ...lanes] : shape;
  const spread = (x: Node, rank: number): Node => (x.shape.length < rank ? broadcast(x, [...x.shape, ...lanes]) : x);

  /** What is only repeated along the members stays a view, so that a table of positions is still seen to be shared. */
  const selectOutside = (whole: Node, places: Places): Node => {
    if (whole.kind !== 'view' || !hasMembers(places)) return select(whole, places);
    const isRead = (axis: number): boolean => whole.maps.some((each) => each.axis === axis);
    const read = places.map((place, axis) => (isRead(axis) ? place : -1));
    const cut = places.reduce<Node>((x, place, axis) => (place === read[axis] ? x : slice(x, axis, 0, kept)), whole);
    return hasMembers(read) ? select(cut, read) : spread(cut, places.length + lanes.length);
  };

  const parts = new Map<Node, Part[]>();
  const partOf = (x: Node, wanted: Places): Part => {
    const places = x.shape.map((length, axis) => (length > 1 ? wanted[axis] : -1));
    const known = parts.get(x) ?? [];
    const same = known.find((part) => part.places.every((place, axis) => place === places[axis]));
    if (same) return same;
    parts.set(x, [...known, { node: x, places }]);
    return (parts.get(x) as Part[])[known.length];
  };

  const recipeOf = ({ node: x, places }: Part): Required<Part>['recipe'] => {
    if (!inside.has(x)) return { reads: [], build: () => selectOutside(x, places) };
    const own = x.kind === 'variable' || x.kind === 'result' ? members.axesOf(x) : placesPassedOn(x, places);
    if (places.some((place, axis) => place !== own[axis])) {
      const rest = places.map((place, axis) => (own[axis] < 0 ? place : -1));
      return { reads: [partOf(x, own)], build: ([whole]) => select(whole, rest) };
    }
    const shape = shapeOf(x, places);
    if (x.kind === 'variable') return { reads: [], build: () => variable(shape, x.dtype) };
    if (x.kind === 'result') return { reads: [partOf(x.inputs[0], [])], build: (inputs) => ({ ...x, shape, inputs }) };
    if (x.kind === 'loop') return loopRecipe(x);
    const reads = x.inputs.map((input, position) => {
      const readers = input.shape.length > 0 ? axesReading(x, input, position) : [];
      return partOf(
        input,
        readers.map((axis) => places[axis] ?? -1),
      );
    });
    const rank = shape.length;
    const build = (inputs: readonly Node[]): Node => {
      if (rank === x.shape.length || x.kind === 'reduce' || x.kind === 'reshape') return { ...x, shape, inputs };
      if (x.kind === 'view') {
        const alongLanes = hasMembers(reads[0].places) ? [{ axis: rank - 1, start: 0, step: 1, wraps: false }] : [];
        return view(inputs[0], shape, [...x.maps, ...alongLanes]);
      }
      const broadcasts = (position: number): boolean =>
        x.kind === 'map' || x.kind === 'gather' || (x.kind === 'scatter' && position > 1);
      return { ...x, shape, inputs: inputs.map((input, i) => (broadcasts(i) ? asOperand : spread)(input, rank)) };
    };
    return { reads, build };
  };

  const loopRecipe = (x: LoopNode): Required<Part>['recipe'] => {
    const { index, start, steps, carries, tapes, while: flag } = bodyOf(x);
    const reads: Part[] = [];
    const at = (input: Node, places: Places): number => reads.push(partOf(input, places)) - 1;
    const stateAt = ({ variable: held, initial }: { variable: Node; initial: Node }): [number, number] => {
      const places = members.axesOf(held);
      return [at(held, places), at(initial, places)];
    };
    const counting = [at(index, []), at(start, [])];
    const carried = carries.map((carry) => [...stateAt(carry), at(carry.next, members.axesOf(carry.variable))]);
    const taped = tapes.map((tape) => {
      const inRow = members.axesOf(tape.variable).slice(1);
      return [...stateAt(tape), ...[tape.value, tape.row, tape.when].map((part) => at(part, inRow))];
    });
    const build = (nodes: readonly Node[]): Node => {
      const held = (position: number): VariableNode => nodes[position] as VariableNode;
      return nodeOf({
        index: held(counting[0]),
        start: nodes[counting[1]],
        steps,
        while: flag && held(carried[x.while as number][0]),
        carries: carried.map(([own, initial, next]) => ({
          variable: held(own),
          initial: nodes[initial],
          next: nodes[next],
        })),
        tapes: taped.map(([own, initial, ...written]) => {
          const [value, row, when] = written.map((part) => asOperand(nodes[part], nodes[written[0]].shape.length));
          return { variable: held(own), initial: nodes[initial], value, row, when };
        }),
      });
    };
    return { reads, build };
  };

  const whole: Part = { node, places: [], recipe: loopRecipe(node) };
  const narrowed = new Map<Part, Node>();
  const readsOf = (part: Part): readonly Part[] => {
    part.recipe ??= recipeOf(part);
    return part.recipe.reads;
  };
  for (const part of postorder([whole], readsOf)) {
    const { reads, build } = part.recipe as Required<Part>['recipe'];
    narrowed.set(part, build(reads.map((read) => narrowed.get(read) as Node)));
  }
  return narrowed.get(whole) as LoopNode;
}

/** A loop that has one member is its own block. */
export function wholeAsBlock(node: LoopNode): Block {
  const members: Members = { shape: [], axesOf: ({ shape }) => shape.map(() => -1) };
  return { body: bodyOf(node), number: variable([], 'int32'), positions: [], members, width: 1, count: 1 };
}

/** Leaves out the axes along which a node can't be computed in part: that of a roll or a join, say. */
function placesPassedOn(node: Node, places: Places): Places {
  if (node.kind === 'map' || node.kind === 'cast' || node.kind === 'gather' || !hasMembers(places)) return places;
  const readers = axesReading(node, node.inputs[0], 0);
  const passes = (axis: number): boolean =>
    node.kind === 'view'
      ? node.maps.every((map, i) => map.axis !== axis || readers[i] === axis)
      : readers.includes(axis);
  return range(places.length).map((axis) => (passes(axis) ? places[axis] : -1));
}

function nodeOf(parts: Loop): Node {
  const { carries, tapes } = loop(parts);
  return (carries[0] ?? tapes[0]).inputs[0];
}
