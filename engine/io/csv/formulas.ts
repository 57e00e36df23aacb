/**
 * Text that a spreadsheet would run as a formula. A sign before digits alone (`+65`, `-5`) or by itself is harmless.
 * Leading apostrophes are part of the pattern so that `unguard` undoes `guard` for every text.
 */
const FORMULA = /^'*[\t\r]*(?:[=@]|[+-](?![\d\s.,+-]*$))/;

/** Puts the apostrophe that spreadsheets know before text that looks like a formula. */
export const guard = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);

export const unguard = (text: string): string => (text.startsWith("'") && FORMULA.test(text) ? text.slice(1) : text);
