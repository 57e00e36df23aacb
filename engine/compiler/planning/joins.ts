// A loop that appends to an array makes a chain of joins. Taken as written, each would copy all the ones before it.
import {
  type AxisMap,
  type ConcatNode,
  inOrder,
  type Node,
  rewrite,
  sizeOf,
  type ViewNode,
  view,
} from '../../graph/index.ts';
import { readersIn } from './region.ts';

const isJoinAlong = (node: Node, axis: number): boolean => node.kind === 'concat' && node.axis === axis;

/** A slice of a join that is joined again reads the part in which it lies, so that the join need not be stored for it. */
export function sliceParts(roots: readonly Node[]): readonly Node[] {
  const links = new Set(
    inOrder(roots).flatMap((node) =>
      node.kind === 'concat' ? node.inputs.filter((x) => isJoinAlong(x, node.axis)) : [],
    ),
  );
  if (links.size === 0) return roots;
  return rewrite(roots, (node, original) =>
    node.kind === 'view' && links.has(original.inputs[0]) ? ofPart(node) : node,
  );
}

function ofPart(slice: ViewNode): Node {
  let node: Node = slice;
  while (node.kind === 'view' && node.inputs[0].kind === 'concat') {
    const { inputs: parts, axis }: ConcatNode = node.inputs[0];
    const along: AxisMap = node.maps[axis];
    const last = along.start + along.step * ((node.shape[along.axis] ?? 1) - 1);
    let [first, which] = [0, 0];
    while (which < parts.length - 1 && along.start >= first + parts[which].shape[axis])
      first += parts[which++].shape[axis];
    if (along.wraps || sizeOf(node.shape) === 0 || last < first || last >= first + parts[which].shape[axis]) break;
    node = view(parts[which], node.shape, node.maps.with(axis, { ...along, start: along.start - first }));
  }
  return node;
}

/** A join that only another join reads, along the same axis, needs no memory of its own: a chain of `append`s is one. */
export function flattenJoins(roots: readonly Node[]): readonly Node[] {
  const order = inOrder(roots);
  if (!order.some(({ kind, inputs }) => kind === 'concat' && inputs.some((x) => x.kind === 'concat'))) return roots;
  const readers = readersIn(order, roots);
  const isAbsorbed = (node: Node): boolean => {
    const [reader, another] = readers.get(node) as Node[];
    return (
      node.kind === 'concat' && !another && reader !== node && reader.kind === 'concat' && reader.axis === node.axis
    );
  };
  const absorbed = new Set<Node>();
  return rewrite(roots, (node, original) => {
    if (node.kind !== 'concat') return node;
    if (isAbsorbed(original)) {
      absorbed.add(node);
      return node;
    }
    const parts: Node[] = [];
    for (const rest = node.inputs.toReversed(); rest.length > 0; ) {
      const part = rest.pop() as Node;
      if (absorbed.has(part)) for (const inner of part.inputs.toReversed()) rest.push(inner);
      else parts.push(part);
    }
    return { ...node, inputs: parts };
  });
}
