/** A model of many scalars is held in vectors, so that its graph grows with its kinds of rule and not with its histories. */
import { type DataNode, data, isFloat, type Node, packScalars, pick, rewrite } from '../../graph/index.ts';
import { type ComputeOptions, evaluate, evaluateSync } from '../../runtime/index.ts';

/** Fewer scalars than this are quickest as they are, in registers. */
const FEWEST_PACKED = 48;

/** Those of some items that `fit` in a vector, if there are enough of them. */
export function worthPacking<T>(items: readonly T[], fits: (item: T) => boolean): T[] {
  const fitting = items.filter(fits);
  return fitting.length >= FEWEST_PACKED ? fitting : [];
}

/** Turns a list of values into fewer blocks, and back: one vector for those at the `packed` positions, then the others. */
export class Blocks {
  readonly #packed: readonly number[];
  readonly #places: ReadonlyMap<number, number>;

  constructor(packed: readonly number[]) {
    this.#packed = packed;
    this.#places = new Map(packed.map((position, place) => [position, place]));
  }

  pack(values: readonly Node[]): Node[] {
    const others = values.filter((_, position) => !this.#places.has(position));
    return this.#packed.length > 0
      ? [packScalars(this.#packed.map((position) => values[position])), ...others]
      : others;
  }

  unpack(blocks: readonly Node[]): Node[] {
    if (this.#packed.length === 0) return [...blocks];
    let next = 1;
    return Array.from({ length: this.#packed.length + blocks.length - 1 }, (_, position) => {
      const place = this.#places.get(position);
      return place === undefined ? blocks[next++] : pick(blocks[0], 0, place);
    });
  }
}

/** The graphs with one node for each of their numbers, so that what two rules spell alike is computed once. */
export function withSharedNumbers(roots: readonly Node[]): Node[] {
  const numbers = new Map<string, Node>();
  return rewrite(roots, (node) => {
    if (node.kind !== 'scalar' || !isFloat(node.dtype)) return node;
    const key = `${node.dtype} ${Object.is(node.value, -0) ? '-0' : node.value}`;
    if (!numbers.has(key)) numbers.set(key, node);
    return numbers.get(key) as Node;
  });
}

/** As `evaluate`. Roots that are parts of one packed result are fetched as that, and taken apart here. */
export async function evaluatePacked(roots: readonly Node[], options: ComputeOptions): Promise<DataNode[]> {
  const wholeOf = (root: Node): Node =>
    root.kind === 'view' && root.inputs[0].kind === 'result' ? root.inputs[0] : root;
  const counts = new Map<Node, number>();
  for (const root of roots) counts.set(wholeOf(root), (counts.get(wholeOf(root)) ?? 0) + 1);
  const fetched = roots.map((root) => ((counts.get(wholeOf(root)) as number) >= FEWEST_PACKED ? wholeOf(root) : root));
  const values = await evaluate(fetched, options);
  return roots.map((root, i) => {
    if (fetched[i] === root) return values[i];
    return data(evaluateSync([{ ...root, inputs: [values[i]] }])[0], root.shape, root.dtype);
  });
}
