import { FormulaError, reword } from '../errors/index.ts';
import type { Span } from './syntax.ts';

const SHOWN_EACH_SIDE = 50;

/** The end of a message: where a span lies, then its line of the formula with a mark under it. */
export function showPlace(source: string, { start, end }: Span): string {
  const linesBefore = source.slice(0, start).split('\n');
  const before = linesBefore[linesBefore.length - 1];
  const [after] = source.slice(start).split('\n', 1);
  const left = before.length > SHOWN_EACH_SIDE ? `...${before.slice(-SHOWN_EACH_SIDE)}` : before.trimStart();
  const right = after.length > SHOWN_EACH_SIDE ? `${after.slice(0, SHOWN_EACH_SIDE)}...` : after;
  const mark = ' '.repeat(left.length) + '^'.repeat(Math.max(1, Math.min(end - start, right.length)));
  const line = source.includes('\n') ? `line ${linesBefore.length}, ` : '';
  return `\nAt ${line}column ${before.length + 1} of the formula:\n  ${(left + right).replaceAll('\t', ' ')}\n  ${mark}`;
}

/** Makes an error show its place in a formula, and have it as `span`, unless it has one already. */
export function withPlace<E extends Error>(error: E, source: string, { start, end }: Span): E {
  if ('span' in error) return error;
  reword(error, error.message + showPlace(source, { start, end }));
  return Object.assign(error, { span: { start, end } });
}

export function formulaError(source: string, span: Span, message: string): FormulaError {
  return withPlace(new FormulaError(message), source, span);
}
