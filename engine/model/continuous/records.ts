/** Records of nodes, nested to any depth, as the state of loops. A part that is `undefined` doesn't exist. */
import { map, type Node, type WhileStep, whileLoop } from '../../graph/index.ts';

const isNode = (part: object): part is Node => 'kind' in part;

/** A record like `first`, made by combining its nodes with those at the same places in `second`. */
export function zip<T>(first: T, second: T, combine: (a: Node, b: Node) => Node): T {
  if (typeof first !== 'object' || first === null) return first;
  if (isNode(first)) return combine(first, second as Node) as T;
  const partAt = (key: string | number): unknown => zip(first[key as keyof T], second[key as keyof T], combine);
  if (Array.isArray(first)) return first.map((_, i) => partAt(i)) as T;
  return Object.fromEntries(Object.keys(first).map((key) => [key, partAt(key)])) as T;
}

export const mapNodes = <T>(record: T, change: (node: Node) => Node): T => zip(record, record, change);

/** The nodes of a record, in the order of the places in `like`. */
export function flatten<T>(record: T, like: T = record): Node[] {
  const nodes: Node[] = [];
  zip(like, record, (_, node) => {
    nodes.push(node);
    return node;
  });
  return nodes;
}

export function unflatten<T>(nodes: readonly Node[], like: T): T {
  let next = 0;
  return mapNodes(like, () => nodes[next++]);
}

export const choose = <T>(condition: Node, a: T, b: T): T =>
  zip(a, b, (x, y) => (x === y ? x : map('where', condition, x, y)));

export interface Repetition<T> {
  readonly from: T;
  readonly tapes?: readonly Node[];
  readonly enters: Node;
  /** The most steps to take. */
  readonly steps: number;
  step(state: T, index: Node, tapes: readonly Node[]): { state: T } & Omit<WhileStep, 'carries'>;
}

/** `whileLoop`, over a record. */
export function repeat<T>({ from, step, ...bounds }: Repetition<T>): {
  state: T;
  tapes: readonly Node[];
  isCutShort: Node;
} {
  const { carries, tapes, isCutShort } = whileLoop({
    ...bounds,
    carries: flatten(from),
    step(held, taped, index) {
      const { state, ...rest } = step(unflatten(held, from), index, taped);
      return { ...rest, carries: flatten(state, from) };
    },
  });
  return { state: unflatten(carries, from), tapes, isCutShort };
}
