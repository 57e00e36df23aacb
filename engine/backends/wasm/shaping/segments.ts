import type { Expr } from '../../../compiler/index.ts';
import { allOfKind, type ExprOf, extentOf, minus, termsOf, type Variable } from '../../../compiler/index.ts';

const MOST_SEGMENTS = 7;
const TESTS_ORDER = new Set(['wrap', 'lt', 'le', 'minimum', 'maximum', 'atMost', 'atLeast']);

export interface Segment {
  readonly start: number;
  readonly length: number;
}

/**
 * Cuts a counter's range where a wrap, clamp or test of it changes its outcome. Within a segment those fold away,
 * so the inside of a stencil reads straight runs of memory, and only its edges pay for the boundary.
 */
export function segmentsOf(effects: readonly Expr[], counter: Variable): Segment[] {
  const extent = extentOf(counter);
  const inside = allOfKind(effects, 'op')
    .flatMap((expr) => cutsFor(expr, counter))
    .filter((cut) => cut > 0 && cut < extent);
  const cuts = [...new Set([0, ...inside])].sort((a, b) => a - b);
  if (cuts.length > MOST_SEGMENTS) return [{ start: 0, length: extent }];
  return cuts.map((start, i) => ({ start, length: (cuts[i + 1] ?? extent) - start }));
}

function cutsFor({ op, args: [a, b] }: ExprOf<'op'>, counter: Variable): number[] {
  const testsEquality = op === 'eq' || op === 'ne';
  if (a.dtype !== 'int32' || !(testsEquality || TESTS_ORDER.has(op))) return [];
  const { terms, offset } = termsOf(minus(a, b));
  if (terms.length !== 1 || terms[0][0] !== counter || Math.abs(terms[0][1]) !== 1) return [];
  const direction = terms[0][1];
  const equalAt = -offset * direction;
  if (testsEquality) return [equalAt, equalAt + 1];
  // Equality goes with "above" but for `le`; which side is above depends on the direction.
  return [(op === 'le') === direction > 0 ? equalAt + 1 : equalAt];
}
