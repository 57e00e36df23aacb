// A loop that reads `item()` at each turn would evaluate all its earlier turns again. So the last values of a long
// evaluation on this thread are kept, for as long as their nodes live and within a budget, and the next one starts there.
import { evaluateNow } from '../../backends/js/index.ts';
import { type DataNode, data, type HostArray, inOrder, type Node, sizeOf } from '../../graph/index.ts';
import { bytesOf } from '../cost.ts';

/** An evaluation of fewer operations is taken to be a one-off, and leaves nothing behind. */
const FEWEST_OPERATIONS = 8;
const MOST_NODES = 256;
const BUDGET_BYTES = 2 ** 25;
const MOST_STATE_BYTES = 2 ** 29;

/** Two generations, since a weak map can be dropped whole but not searched for its oldest entries. */
let recent = new WeakMap<Node, DataNode>();
let older = new WeakMap<Node, DataNode>();
let recentBytes = 0;
const evaluatedBefore = new WeakSet<Node>();

export const keptFor = (node: Node): DataNode | undefined => recent.get(node) ?? older.get(node);

/** The nodes that an evaluation on this thread would still have to visit, each after its inputs. */
export const stillToEvaluate = (roots: readonly Node[]): Node[] =>
  inOrder(roots, (node) => (keptFor(node) ? [] : node.inputs));

/** A graph cut short at the values that were kept. */
export class Remainder {
  readonly roots: readonly Node[];
  readonly #originals: readonly Node[];
  readonly #standIns = new Map<Node, Node>();

  constructor(roots: readonly Node[]) {
    const standIn = (node: Node): Node => this.#standIns.get(node) as Node;
    for (const node of stillToEvaluate(roots)) {
      const isSame = (): boolean => node.inputs.every((input) => standIn(input) === input);
      this.#standIns.set(node, keptFor(node) ?? (isSame() ? node : { ...node, inputs: node.inputs.map(standIn) }));
    }
    this.#originals = roots;
    this.roots = roots.map(standIn);
  }

  evaluate(): HostArray[] {
    const keeping = this.#worthKeeping();
    const results = evaluateNow([...this.roots, ...keeping.map((node) => this.#standIns.get(node) as Node)]);
    if (keeping.length > 0 && recentBytes > BUDGET_BYTES) [older, recent, recentBytes] = [recent, new WeakMap(), 0];
    for (const [i, node] of keeping.entries()) {
      recent.set(node, data(results[this.roots.length + i], node.shape, node.dtype));
      recentBytes += bytesOf(node) + 512;
    }
    return results.slice(0, this.roots.length);
  }

  #worthKeeping(): Node[] {
    if (this.#standIns.size < FEWEST_OPERATIONS) return [];
    const outside = inOrder(this.#originals, (node) => (keptFor(node) || node.kind === 'loop' ? [] : node.inputs));
    const computed = outside.filter((node) => !keptFor(node) && hasOwnValues(node));
    if (computed.length < FEWEST_OPERATIONS && !outside.some(({ kind }) => kind === 'loop')) return [];
    // Where this evaluation joins an earlier one lies a loop's state, which is worth more room than a guess at it.
    const state = inOrder(this.#originals, (node) => (isPast(node) || node.kind === 'loop' ? [] : node.inputs)).filter(
      (node) => isPast(node) && !keptFor(node),
    );
    for (const node of computed) evaluatedBefore.add(node);
    const last = computed.slice(-MOST_NODES).reverse();
    return [...new Set([...within(MOST_STATE_BYTES, state), ...within(BUDGET_BYTES, last)])];
  }
}

const isPast = (node: Node): boolean => evaluatedBefore.has(node);

/** As many of the first nodes as fit. */
function within(bytes: number, nodes: readonly Node[]): Node[] {
  let room = bytes;
  return nodes.filter((node) => {
    room -= bytesOf(node);
    return room >= 0;
  });
}

/** Views cost nothing to make again, and the terms of a matrix product are never held at all. */
function hasOwnValues(node: Node): boolean {
  const { kind, inputs, shape } = node;
  if (inputs.length === 0 || kind === 'view' || kind === 'reshape' || kind === 'loop') return false;
  return kind !== 'map' || node.op !== 'mul' || inputs.some((input) => sizeOf(input.shape) === sizeOf(shape));
}
