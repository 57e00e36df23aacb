import type { RealDType } from './dtype.ts';
import type { AxisMap, DataNode, Node, ScalarNode, Source } from './node.ts';
import { withoutRepeatedNumbers } from './repeated-numbers.ts';
import { range, type Shape } from './shape.ts';
import { checkFitDense } from './sparsity.ts';
import { afterPass } from './verify.ts';
import { inOrder } from './walk.ts';

/** A graph's structure as text, with its arrays and numbers left out. Graphs that compile alike have equal text. */
export type ProgramText = string;

/** A graph split into its structure and what is fed to it. */
export interface Call {
  readonly text: ProgramText;
  /** Nodes that share a `Source` appear once each. */
  readonly inputs: readonly DataNode[];
  readonly scalars: Float64Array;
  /** The node of each of the `scalars`. */
  readonly numbers: readonly ScalarNode[];
}

/** The graph that a `ProgramText` describes. Its data and scalar nodes are blanks, listed in the order of the call's. */
export interface Program {
  readonly text: ProgramText;
  readonly roots: readonly Node[];
  readonly inputs: readonly Node[];
  readonly scalars: readonly Node[];
}

/** The numbers of a node's inputs, then its kind, dtype and shape, then the name and value of each other field. */
type Row = [inputs: number[], kind: Node['kind'], dtype: RealDType, shape: Shape, ...fields: unknown[]];

const COMMON_FIELDS = new Set(['inputs', 'kind', 'dtype', 'shape']);

export function toCall(roots: readonly Node[]): Call {
  const order = inOrder(afterPass('the caller', roots));
  checkFitDense(order);
  const places = new Map<Node, number>();
  const placeOf = (node: Node): number => places.get(node) as number;
  const links = order.map((node, place) => {
    places.set(node, place);
    return node.inputs.map(placeOf);
  });
  const standIns = withoutRepeatedNumbers(order, links);

  const numbers = new Int32Array(order.length);
  const [rows, inputs, scalars]: [Row[], DataNode[], ScalarNode[]] = [[], [], []];
  order.forEach((node, place) => {
    numbers[place] = standIns[place] === place ? rows.length : numbers[standIns[place]];
    if (standIns[place] !== place) return;
    const own = links[place];
    for (let i = 0; i < own.length; i++) own[i] = numbers[own[i]];
    rows.push(rowOf(node, own));
    if (node.kind === 'data') inputs.push(node);
    if (node.kind === 'scalar') scalars.push(node);
  });
  const text = JSON.stringify([rows, roots.map((root) => numbers[placeOf(root)])]);
  return { text, inputs, scalars: Float64Array.from(scalars, ({ value }) => value), numbers: scalars };
}

function rowOf(node: Node, inputs: number[]): Row {
  const row: Row = [inputs, node.kind, node.dtype, node.shape];
  if (node.kind === 'data' || node.kind === 'scalar') return row;
  for (const name in node) {
    if (COMMON_FIELDS.has(name)) continue;
    const value = node[name as keyof Node];
    if (value !== undefined) row.push(name, CODECS[name] ? CODECS[name].write(value as never) : value);
  }
  return row;
}

/** The fields that JSON would lose, or spell at length. */
const CODECS: Readonly<Record<string, { write(value: never): unknown; read(written: never): unknown }>> = {
  // JSON has no NaN, infinity or negative zero.
  value: { write: (value: number) => (Object.is(value, -0) ? '-0' : String(value)), read: Number },
  maps: {
    write(maps: readonly AxisMap[]) {
      const flat: number[] = [];
      for (let i = 0; i < maps.length; i++) flat.push(maps[i].axis, maps[i].start, maps[i].step, +maps[i].wraps);
      return flat;
    },
    read: (flat: number[]): AxisMap[] =>
      range(flat.length / 4).map((i) => {
        const [axis, start, step, wraps] = flat.slice(4 * i, 4 * i + 4);
        return { axis, start, step, wraps: wraps === 1 };
      }),
  },
};

/** Reads text that `toCall` wrote. It trusts it, so stored or foreign JSON must never come here. */
export function parseProgram(text: ProgramText): Program {
  const [rows, roots]: [Row[], number[]] = JSON.parse(text);
  const nodes: Node[] = [];
  for (const [inputs, kind, dtype, shape, ...others] of rows) {
    const fields: Record<string, unknown> = { kind, dtype, shape, inputs: inputs.map((number) => nodes[number]) };
    if (kind === 'data') fields.source = {} satisfies Source;
    if (kind === 'scalar') fields.value = NaN;
    for (let i = 0; i < others.length; i += 2) {
      const name = others[i] as string;
      fields[name] = CODECS[name] ? CODECS[name].read(others[i + 1] as never) : others[i + 1];
    }
    nodes.push(fields as unknown as Node);
  }
  return {
    text,
    roots: roots.map((number) => nodes[number]),
    inputs: nodes.filter((node) => node.kind === 'data'),
    scalars: nodes.filter((node) => node.kind === 'scalar'),
  };
}
