import { OrdinateError } from '../../errors/index.ts';
import { revive } from '../revive.ts';

/** What the language throws for a mistake in the code, and Wasm for a wrong access. Memory that runs out is none of these. */
const MISTAKES = new Set(['TypeError', 'ReferenceError', 'SyntaxError', 'RuntimeError', 'LinkError']);
/** How engines word a module that is valid but passes one of their limits. */
const PAST_A_LIMIT = /too (large|big|many)|exceed|limit|maximum|memory/i;

/**
 * Tells a failure of the device, which becomes a BackendError, from a bug in Ordinate, which becomes a bare
 * OrdinateError. `auto` tries another backend after the first alone, so that it never hides the second.
 */
export function classify(thrown: unknown): OrdinateError {
  const { name, message } = Object(thrown) as Error;
  const isBug = MISTAKES.has(name) || (name === 'CompileError' && !PAST_A_LIMIT.test(message));
  return isBug
    ? new OrdinateError(`Ordinate failed (${name}: ${message}). Please report this as a bug.`, { cause: thrown })
    : revive(thrown);
}
