/** A model of many scalars is held in vectors, so that its graph grows with its kinds of rule and not with its histories. */
import { type DataNode, data, type HostArray, type Node, pick } from '../../graph/index.ts';
import { packScalars } from '../../graph/pack.ts';
import { evaluateSync } from '../../runtime/index.ts';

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

/** Roots that are parts of one packed result are best fetched as that, and taken apart on the host. */
export function fetchingPacked(roots: readonly Node[]): {
  wanted: Node[];
  split(values: readonly DataNode[]): DataNode[];
} {
  const wholeOf = (root: Node): Node =>
    root.kind === 'view' && root.inputs[0].kind === 'result' ? root.inputs[0] : root;
  const counts = new Map<Node, number>();
  for (const root of roots) counts.set(wholeOf(root), (counts.get(wholeOf(root)) ?? 0) + 1);
  const sources = roots.map((root) => ((counts.get(wholeOf(root)) as number) >= FEWEST_PACKED ? wholeOf(root) : root));
  const wanted = [...new Set(sources)];
  const places = new Map(wanted.map((node, place) => [node, place]));
  const split = (values: readonly DataNode[]): DataNode[] => {
    const fetched = sources.map((source) => values[places.get(source) as number]);
    const parts = roots.flatMap((root, i): Node[] => (sources[i] === root ? [] : [{ ...root, inputs: [fetched[i]] }]));
    const copies = parts.length > 0 ? evaluateSync(parts).reverse() : [];
    return roots.map((root, i) =>
      sources[i] === root ? fetched[i] : data(copies.pop() as HostArray, root.shape, root.dtype),
    );
  };
  return { wanted, split };
}
