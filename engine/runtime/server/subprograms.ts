import { inOrder, type Node, type Program, parseProgram, toCall } from '../../graph/index.ts';

/** A program that stands for all or part of a job's. */
export interface Subprogram {
  readonly program: Program;
  /** Where each of its inputs lies among the job's inputs, followed by the results of the subprogram before. */
  readonly inputs: readonly number[];
  /** Where each of its scalars lies among the job's. */
  readonly scalars: readonly number[];
}

export const wholeOf = (program: Program): Subprogram => ({
  program,
  inputs: [...program.inputs.keys()],
  scalars: [...program.scalars.keys()],
});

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
