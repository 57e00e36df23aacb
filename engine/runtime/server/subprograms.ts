import {
  fromSource,
  inOrder,
  isWide,
  type Node,
  outerInputsOf,
  type Program,
  parseProgram,
  substitute,
  toCall,
} from '../../graph/index.ts';

/** A program that stands for all or part of a job's. */
export interface Subprogram {
  readonly program: Program;
  /** Where each of its inputs lies among the job's inputs, followed by the results of the subprogram before. */
  readonly inputs: readonly number[];
  /** Where each of its scalars lies among the job's. */
  readonly scalars: readonly number[];
}

/** A program as a GPU would run it. */
export interface GpuSplit {
  /** The 64-bit work that ends in 32-bit or bool values, such as a float64 param cast to float32. It runs on the CPU. */
  readonly before?: Subprogram;
  readonly main: Subprogram;
}

export const wholeOf = (program: Program): Subprogram => ({
  program,
  inputs: [...program.inputs.keys()],
  scalars: [...program.scalars.keys()],
});

const isWideNode = (node: Node): boolean => isWide(node.dtype);
const narrows = (node: Node): boolean => node.kind !== 'loop' && !isWideNode(node) && node.inputs.some(isWideNode);

/** Gives `undefined` if there is 64-bit work that can't be set apart: in a result, or in the steps of a loop. */
export function splitForGpu(program: Program): GpuSplit | undefined {
  const edge = inOrder(program.roots, (node) => (narrows(node) ? [] : outerInputsOf(node))).filter(narrows);
  const blanks = edge.map(({ shape, dtype }) => fromSource({}, shape, dtype));
  const rest = substitute(program.roots, new Map(edge.map((node, i) => [node, blanks[i]])));
  if (inOrder(rest).some(isWideNode)) return undefined;
  if (edge.length === 0) return { main: wholeOf(program) };
  return { before: subprogramOf(edge, program, []), main: subprogramOf(rest, program, blanks) };
}

/** The subprogram that computes `roots`, which are built on the leaves of `whole` and on `earlier`. */
export function subprogramOf(roots: readonly Node[], whole: Program, earlier: readonly Node[]): Subprogram {
  const positions = new Map(
    [whole.scalars, [...whole.inputs, ...earlier]].flatMap((list) => list.map((node, i) => [node, i] as const)),
  );
  const positionOf = (node: Node): number => positions.get(node) as number;
  const { text, inputs } = toCall(roots);
  const scalars = inOrder(roots).filter((node) => node.kind === 'scalar');
  return { program: parseProgram(text), inputs: inputs.map(positionOf), scalars: scalars.map(positionOf) };
}
