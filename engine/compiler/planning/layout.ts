// A slice across a late axis touches a cache line for each of its values. Where an array is read, written or joined by
// many such slices, as in a loop over years, it is held with that axis first, and transposed once.
import { inOrder, type Node, range, rewrite, sizeOf, transpose, view } from '../../graph/index.ts';
import { isUpdate, readersIn, type Update } from './region.ts';

/** A smaller array stays in a processor's nearest caches, however it is read. */
const SMALLEST_ARRAY = 2 ** 15;
/** A run of this many values fills a cache line or half of one. */
const SHORTEST_RUN = 8;
const FEWEST_SLICES = 8;

export function withSlicedAxesFirst(roots: readonly Node[]): readonly Node[] {
  const order = inOrder(roots);
  const large = order.filter(({ shape }) => shape.length > 1 && sizeOf(shape) >= SMALLEST_ARRAY);
  if (large.length === 0 || order.length < 2 * FEWEST_SLICES) return roots;
  const readers = readersIn(order, roots);
  const varying = new Set<Node>();
  for (const node of order) {
    const follows = node.kind !== 'loop' && node.inputs.some((x) => varying.has(x));
    if (node.kind === 'variable' || follows) varying.add(node);
  }

  const leading = axesOfChains(large.filter(isUpdate));
  for (const node of large) {
    if (varying.has(node) || isUpdate(node)) continue;
    const joined =
      node.kind === 'concat'
        ? thinAxisOf(
            node.inputs.map((part) => part.shape),
            node,
          )
        : undefined;
    const axis = joined ?? (node.kind === 'data' ? thinAxisOf(slicesOf(node, readers), node) : undefined);
    if (axis !== undefined) leading.set(node, axis);
  }
  if (leading.size === 0) return roots;
  return rewrite(roots, (node, original) => {
    const axis = leading.get(original);
    if (axis !== undefined) return heldWithFirst(node, axis);
    return node.kind === 'view' && node !== original ? view(node.inputs[0], node.shape, node.maps) : node;
  });
}

/** The extent along each of a node's axes of each view of it. */
function slicesOf(node: Node, readers: ReadonlyMap<Node, readonly Node[]>): number[][] {
  return (readers.get(node) as Node[]).flatMap((reader) =>
    reader.kind === 'view' ? [reader.maps.map(({ axis }) => reader.shape[axis] ?? 1)] : [],
  );
}

/** The axis across which many of the parts are thin and together make up most of the whole, if there is one. */
function thinAxisOf(parts: readonly (readonly number[])[], { shape }: Node): number | undefined {
  return range(shape.length).findLast((axis) => {
    const run = sizeOf(shape.slice(axis + 1));
    const thin = parts.filter((part) => part[axis] * run < SHORTEST_RUN && part[axis] * FEWEST_SLICES <= shape[axis]);
    const covered = thin.reduce((total, part) => total + sizeOf(part), 0);
    return sizeOf(shape.slice(0, axis)) > 1 && thin.length >= FEWEST_SLICES && 2 * covered >= sizeOf(shape);
  });
}

/** The axis that is to lead in each update. All those of one chain share a buffer, and so agree. */
function axesOfChains(updates: readonly Update[]): Map<Node, number> {
  const chains = new Map<Node, Update[]>();
  for (const update of updates) {
    const chain = chains.get(update.inputs[2]) ?? [];
    chain.push(update);
    chains.set(update, chain);
  }
  const leading = new Map<Node, number>();
  for (const chain of new Set(chains.values())) {
    const axis = thinAxisOf(
      chain.map(({ windows }) => windows.map((window) => window.length)),
      chain[0],
    );
    if (axis !== undefined) for (const update of chain) leading.set(update, axis);
  }
  return leading;
}

/** The same values, as a view of a stored node whose first axis is `axis`. */
function heldWithFirst(node: Node, axis: number): Node {
  const order = [axis, ...range(node.shape.length).toSpliced(axis, 1)];
  const turned = (x: Node): Node => (x.shape.length === 0 ? x : transpose(x, order));
  const shape = order.map((from) => node.shape[from]);
  // A join of one part is a copy.
  const parts = node.kind === 'concat' ? node.inputs : [node];
  const held: Node | Update = isUpdate(node)
    ? { ...node, shape, inputs: node.inputs.map(turned), windows: order.map((from) => node.windows[from]) }
    : { kind: 'concat', dtype: node.dtype, shape, inputs: parts.map(turned), axis: 0 };
  return transpose(
    held,
    range(order.length).map((to) => order.indexOf(to)),
  );
}
