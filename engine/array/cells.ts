import {
  allocate,
  data,
  matrixOf,
  type Node,
  reshape,
  type Shape,
  sameShape,
  sizeOf,
  stridesOf,
  take,
} from '../graph/index.ts';
import { keptFor, stillToEvaluate } from '../runtime/compute.ts';
import { type Content, moveContent } from './core.ts';

/** Below this size, evaluating a node whole is as cheap as looking inside it. */
const SMALL = 1024;
const LARGEST_EVALUATED = 2 ** 20;
/** Bounds the recursion, and the work on a graph whose paths multiply. */
const MOST_VISITS = 1000;

/**
 * The values at some row-major positions, as 1-d content. The positions are carried down through element-wise
 * operations and views, so a few cells of a huge lazy array cost no more than those of a small one.
 */
export function cellsAt(content: Content, positions: readonly number[]): Content {
  const seen = new Map<readonly number[], Map<Node, Node>>();
  let visits = 0;

  function cellsOf(node: Node, at: readonly number[]): Node {
    const kept = keptFor(node);
    if (kept) return gathered(kept, at);
    const known = seen.get(at) ?? new Map<Node, Node>();
    const cells = known.get(node) ?? (visits++ < MOST_VISITS ? lookInside(node, at) : undefined) ?? gathered(node, at);
    seen.set(at, known.set(node, cells));
    return cells;
  }

  function lookInside(node: Node, at: readonly number[]): Node | undefined {
    const [input] = node.inputs;
    const matrix = matrixOf(node);
    if (matrix) {
      const values = allocate(node.dtype, at.length).map((_, i) =>
        matrix.at(Math.floor(at[i] / node.shape[1]), at[i] % node.shape[1]),
      );
      return data(values, [at.length], node.dtype);
    }
    if (node.kind === 'iota') return positionsNode(at);
    if (node.kind === 'reshape') return cellsOf(input, at);
    if (node.kind === 'view') {
      const inner = translate(at, node.shape, input.shape, (axis, coordinates) => {
        const { axis: along, start, step } = node.maps[axis];
        return (start + step * (coordinates[along] ?? 0)) % input.shape[axis];
      });
      return cellsOf(input, inner);
    }
    if ((node.kind !== 'map' && node.kind !== 'cast') || (node.shape.length > 0 && sizeOf(node.shape) < SMALL)) return;
    const inputs = node.inputs.map((operand) => {
      const { shape } = operand;
      if (operand.kind === 'scalar' || operand.kind === 'literal') return operand;
      if (sameShape(shape, node.shape)) return cellsOf(operand, at);
      return cellsOf(
        operand,
        translate(at, node.shape, shape, (axis, coordinates) => coordinates[axis] % shape[axis]),
      );
    });
    if (inputs.some(({ shape }) => shape.length > 0)) return { ...node, shape: [at.length], inputs };
  }

  const look = isWorthEvaluating(stillToEvaluate(content.nodes)) ? gathered : cellsOf;
  return moveContent(content, (node) => look(node, positions));
}

const lookedInside = new WeakSet<Node>();
let wasted = 0;

/**
 * Evaluating nodes whole lets their values be kept, for a loop that reads a cell at each turn. Large ones are evaluated
 * once looking inside them again and again has cost as much.
 */
function isWorthEvaluating(pending: readonly Node[]): boolean {
  const sizes = pending.map((node) => (node.kind === 'data' || keptFor(node) ? 0 : sizeOf(node.shape)));
  if (sizes.every((size) => size < SMALL)) return true;
  if (sizes.some((size) => size > LARGEST_EVALUATED)) return false;
  const repeats = pending.filter((node, i) => sizes[i] >= SMALL && lookedInside.has(node)).length;
  for (const node of pending) lookedInside.add(node);
  wasted = repeats === 0 ? 0 : wasted + repeats * SMALL;
  if (wasted < sizes.reduce((total, size) => total + size)) return false;
  wasted = 0;
  return true;
}

const positionsNode = (at: readonly number[]): Node => data(Int32Array.from(at), [at.length], 'int32');

function gathered(node: Node, at: readonly number[]): Node {
  const values = node.kind === 'data' && node.source.values;
  if (!values) return take(reshape(node, [sizeOf(node.shape)]), 0, positionsNode(at));
  const picked = allocate(node.dtype, at.length).map((_, i) => values[at[i]]);
  return data(picked, [at.length], node.dtype);
}

/** The position along each axis of one row-major position. */
export const coordinatesOf = (position: number, shape: Shape): number[] =>
  stridesOf(shape).map((stride, axis) => Math.floor(position / stride) % shape[axis]);

/** Row-major positions in one shape as those in another, given how each of its coordinates follows from the first's. */
function translate(
  positions: readonly number[],
  from: Shape,
  to: Shape,
  coordinate: (axis: number, coordinates: readonly number[]) => number,
): number[] {
  const strides = stridesOf(to);
  return positions.map((position) => {
    const coordinates = coordinatesOf(position, from);
    return strides.reduce((total, stride, axis) => total + stride * coordinate(axis, coordinates), 0);
  });
}
