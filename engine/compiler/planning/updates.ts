// A chain of assignments to slices, as in a loop over years, is done in one buffer and writes only the slices.
import {
  arrange,
  gather,
  inOrder,
  literal,
  type MapNode,
  map,
  type Node,
  rewrite,
  sizeOf,
  slice,
} from '../../graph/index.ts';
import { hasOwnSteps, isUpdate, type Region, readersIn, type Update, type Window } from './region.ts';

/** Below this many values, a whole pass costs less than two launches. */
const SMALLEST_ARRAY = 512;
/** Fewer assignments than this are as quick fused into one pass. */
const SHORTEST_CHAIN = 3;

/** The axis along which a node counts 0, 1, 2..., if that is all that it is. */
function axisCountedBy(node: Node): number | undefined {
  if (node.kind === 'iota') return 0;
  if (node.kind !== 'view' || node.inputs[0].kind !== 'iota') return undefined;
  const [{ axis, start, step }] = node.maps;
  return axis >= 0 && start === 0 && step === 1 ? axis : undefined;
}

/** The part of each axis outside which a condition is false, as far as its tests of positions show. */
function windowsOf({ inputs: [condition], shape }: MapNode): Window[] {
  const windows = shape.map((length): Window => ({ start: 0, length }));
  const isBoth = (x: Node): boolean => x.kind === 'map' && x.op === 'and';
  for (const test of inOrder([condition], (x) => (isBoth(x) ? x.inputs : []))) {
    if (test.kind !== 'map' || test.inputs.length !== 2) continue;
    const [positions, bound] = test.inputs;
    const axis = axisCountedBy(positions);
    if (axis === undefined || positions.shape[axis] !== shape[axis]) continue;
    const { start, length } = windows[axis];
    if (test.op === 'eq' && bound.kind === 'scalar') windows[axis] = { start: bound, length: 1 };
    if (bound.kind !== 'literal' || typeof start !== 'number') continue;
    const from = test.op === 'ge' ? Math.max(start, bound.value) : start;
    const to = test.op === 'lt' ? Math.min(start + length, bound.value) : start + length;
    if (from < to) windows[axis] = { start: from, length: to - from };
  }
  return windows;
}

/** Marks each `where` that changes a small part of an array, if it is one of a chain and outside any loop's steps. */
export function markUpdates(roots: readonly Node[]): Node[] {
  const order = inOrder(roots);
  const varying = new Set<Node>();
  const found = new Map<Node, { windows: Window[]; chain: { length: number } }>();
  for (const node of order) {
    if (node.kind === 'variable' || (node.kind !== 'loop' && node.inputs.some((x) => varying.has(x))))
      varying.add(node);
    if (node.kind !== 'map' || node.op !== 'where' || varying.has(node)) continue;
    const [size, old] = [sizeOf(node.shape), node.inputs[2]];
    if (size < SMALLEST_ARRAY || sizeOf(old.shape) !== size) continue;
    const windows = windowsOf(node);
    if (3 * sizeOf(windows.map((window) => window.length)) > size) continue;
    const chain = found.get(old)?.chain ?? { length: 0 };
    chain.length++;
    found.set(node, { windows, chain });
  }
  if (found.size < SHORTEST_CHAIN) return [...roots];
  return rewrite(roots, (node, original) => {
    const { windows, chain } = found.get(original) ?? {};
    return chain && chain.length >= SHORTEST_CHAIN ? ({ ...node, windows } as Update) : node;
  });
}

/** The values inside an update's windows, and the 0-d position where each window starts. */
export function patchOf({ windows, ...whole }: Update): { patch: Node; starts: Node[] } {
  const int = (value: number): Node => literal(value, 'int32');
  let patch: Node = whole;
  const starts = windows.map(({ start, length }, axis) => {
    if (typeof start === 'number') {
      patch = slice(patch, axis, start, length);
      return int(start);
    }
    const inside = map('minimum', map('maximum', start, int(0)), int(whole.shape[axis] - 1));
    patch = gather(patch, axis, arrange(inside, windows.length, []));
    return inside;
  });
  return { patch, starts };
}

/**
 * The small parts of an array that are read for some other end than its next update. They are to be stored, since a
 * kernel that read them later would keep the array from being overwritten.
 */
export function partsToSetAside({ order, inputsOf }: Region): Node[] {
  const updates = order.filter(isUpdate);
  const readers = readersIn(updates.length > 0 ? order : [], [], inputsOf);
  return updates.flatMap((update) => {
    const [old, patch] = inputsOf(update);
    const isForPatch = (part: Node): boolean => {
      let node = part;
      for (let steps = 0; node !== patch && readers.get(node)?.length === 1 && steps < 64; steps++)
        [node] = readers.get(node) as Node[];
      return node === patch;
    };
    const isSmall = (part: Node): boolean => !hasOwnSteps(part) && 3 * sizeOf(part.shape) <= sizeOf(old.shape);
    const throughTransposes = (reader: Node): Node[] =>
      reader.kind === 'view' && !isSmall(reader) ? (readers.get(reader) as Node[]) : [reader];
    return (readers.get(old) as Node[]).flatMap(throughTransposes).filter((part) => isSmall(part) && !isForPatch(part));
  });
}
