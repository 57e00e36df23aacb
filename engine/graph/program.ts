import type { DataNode, Node, Source } from './node.ts';
import { repeatedNumbers } from './repeated-numbers.ts';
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
}

/** The graph that a `ProgramText` describes. Its data and scalar nodes are blanks, listed in the order of the call's. */
export interface Program {
  readonly text: ProgramText;
  readonly roots: readonly Node[];
  readonly inputs: readonly Node[];
  readonly scalars: readonly Node[];
}

type Row = Record<string, unknown> & { kind: Node['kind']; inputs: number[] };

export function toCall(roots: readonly Node[]): Call {
  const numbers = new Map<Node, number>();
  const order = inOrder(afterPass('the caller', roots));
  checkFitDense(order);
  const repeats = repeatedNumbers(order);
  const numberOf = (node: Node): number => numbers.get(node) ?? numberOf(repeats.get(node) as Node);
  const inputs: DataNode[] = [];
  const scalars: number[] = [];
  const rows = order
    .filter((node) => !repeats.has(node))
    .map((node, number) => {
      numbers.set(node, number);
      const row: Row = { ...node, inputs: node.inputs.map(numberOf) };
      if (node.kind === 'data') {
        inputs.push(node);
        row.source = undefined;
      } else if (node.kind === 'scalar') {
        scalars.push(node.value);
        row.value = undefined;
      } else if (node.kind === 'literal') {
        // JSON has no NaN, infinity or negative zero.
        row.value = Object.is(node.value, -0) ? '-0' : String(node.value);
      }
      return row;
    });
  return { text: JSON.stringify([rows, roots.map(numberOf)]), inputs, scalars: Float64Array.from(scalars) };
}

/** Reads text that `toCall` wrote. It trusts it, so stored or foreign JSON must never come here. */
export function parseProgram(text: ProgramText): Program {
  const [rows, roots]: [Row[], number[]] = JSON.parse(text);
  const nodes: Node[] = [];
  for (const row of rows) {
    const fields: Record<string, unknown> = { ...row, inputs: row.inputs.map((number) => nodes[number]) };
    if (row.kind === 'data') fields.source = {} satisfies Source;
    if (row.kind === 'scalar' || row.kind === 'literal') fields.value = Number(row.value);
    nodes.push(fields as unknown as Node);
  }
  return {
    text,
    roots: roots.map((number) => nodes[number]),
    inputs: nodes.filter((node) => node.kind === 'data'),
    scalars: nodes.filter((node) => node.kind === 'scalar'),
  };
}
