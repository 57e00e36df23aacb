import { Deferred } from '../axes/index.ts';
import { ArgumentError } from '../errors/index.ts';
import { type Formula, parseFormula } from '../formula/index.ts';
import { LabelledArray } from './core.ts';
import { asarray } from './creation/array.ts';
import { ITEMWISE } from './elementwise/declare.ts';
import { evaluateFormula } from './evaluate-formula.ts';

/** A template's pieces are the same object each time that its line runs. */
const parsed = new WeakMap<TemplateStringsArray, Formula>();

/**
 * Infix arithmetic on arrays: `+ - * / // % ** @`, comparisons, `& | !`, `c ? a : b`, and the library's functions and
 * methods by name. The text is parsed, never run as code. The result's axis names are left open unless you give them,
 * as in `calc<'age'>`.
 *
 *     calc`100 * ${population} / sum(${population}, 'age')`
 */
export function calc<Names extends string = string>(
  pieces: TemplateStringsArray,
  ...slots: unknown[]
): LabelledArray<Names> {
  if (!Array.isArray(pieces) || pieces.length !== slots.length + 1) {
    throw new ArgumentError('calc is a tagged template: write calc`...`, with no parentheses.');
  }
  let formula = parsed.get(pieces);
  if (!formula) {
    formula = parseFormula(pieces);
    if (Object.isFrozen(pieces)) parsed.set(pieces, formula);
  }
  const result = evaluateFormula(formula, { slots });
  const isWhole = result instanceof LabelledArray || result instanceof Deferred || ITEMWISE in Object(result);
  return (isWhole ? result : asarray(result as number)) as LabelledArray<Names>;
}
