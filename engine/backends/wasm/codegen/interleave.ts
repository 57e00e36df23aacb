import type { Definition, Register, Statement } from '../../../compiler/index.ts';

type Define = Extract<Statement, { kind: 'define' }>;

/** The processor overlaps chains shorter than this by itself, and reordering them would only take registers. */
const SHORTEST_CHAIN = 16;

/**
 * Unrolled copies come one after the other, and a long one fills the processor's window with instructions that wait
 * for each other. Starting whatever is furthest from its end first makes the copies advance together.
 */
export function interleaved(statements: readonly Statement[]): Statement[] {
  const runs: Statement[][] = [[]];
  for (const statement of statements) {
    if (statement.kind === 'define' && !statement.isMutable) runs[runs.length - 1].push(statement);
    else runs.push([statement], []);
  }
  return runs.flatMap((run): readonly Statement[] =>
    run.length > SHORTEST_CHAIN ? longestChainsFirst(run as Define[]) : run,
  );
}

function longestChainsFirst(run: readonly Define[]): readonly Define[] {
  const heights = new Map<Register, number>();
  const heightOf = ({ target }: Define): number => heights.get(target) ?? 0;
  for (const define of run.toReversed()) {
    for (const operand of operandsOf(define.as))
      heights.set(operand, Math.max(heights.get(operand) ?? 0, heightOf(define) + 1));
  }
  return run.some((define) => heightOf(define) >= SHORTEST_CHAIN)
    ? run.toSorted((a, b) => heightOf(b) - heightOf(a))
    : run;
}

function operandsOf(definition: Definition): readonly Register[] {
  switch (definition.kind) {
    case 'op':
      return definition.args;
    case 'call':
      return [...definition.args, definition.when, definition.otherwise];
    case 'load':
      return [definition.place.base];
    case 'copy':
    case 'across':
      return [definition.source];
    default:
      return [];
  }
}
