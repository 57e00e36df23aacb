/** Writes the text of formulas, with no more parentheses than they need: the parser limits their depth. */

export interface Formula {
  readonly text: string;
  /** How tightly the outermost operator binds. */
  readonly binding: number;
  /** SBML lets truths and numbers stand for each other, and formulas don't. */
  readonly isTruth: boolean;
}

const [CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, PREFIX, POWER, ATOM] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

const formula = (text: string, binding: number, isTruth = false): Formula => ({ text, binding, isTruth });

/** The text of an operand that must bind at least as tightly as `binding`. */
const operand = (x: Formula, binding: number): string => (x.binding >= binding ? x.text : `(${x.text})`);

export const named = (name: string): Formula => formula(name, ATOM);

export function number(value: number): Formula {
  if (value < 0) return negated(number(-value));
  // A model may have ids such as `inf` and `nan`.
  return Number.isFinite(value) ? formula(String(value), ATOM) : formula(value > 0 ? '1 / 0' : '0 / 0', PRODUCT);
}

export const [ZERO, ONE] = [0, 1].map(number);

export const asNumber = (x: Formula): Formula => (x.isTruth ? choice(x, ONE, ZERO) : x);
export const asTruth = (x: Formula): Formula => (x.isTruth ? x : comparison('!=')(x, ZERO));
export const truth = (value: boolean): Formula => comparison(value ? '==' : '!=')(ZERO, ZERO);

const arithmetic =
  (operator: string, binding: number) =>
  (a: Formula, b: Formula): Formula =>
    formula(`${operand(asNumber(a), binding)} ${operator} ${operand(asNumber(b), binding + 1)}`, binding);

const logic =
  (operator: string, binding: number) =>
  (a: Formula, b: Formula): Formula =>
    formula(`${operand(asTruth(a), binding)} ${operator} ${operand(asTruth(b), binding)}`, binding, true);

export const [plus, minus] = ['+', '-'].map((operator) => arithmetic(operator, SUM));
export const [times, over] = ['*', '/'].map((operator) => arithmetic(operator, PRODUCT));
export const [or, and] = [logic('|', OR), logic('&', AND)];

export function comparison(operator: string): (a: Formula, b: Formula) => Formula {
  return (a, b) => formula(`${operand(asNumber(a), SUM)} ${operator} ${operand(asNumber(b), SUM)}`, COMPARISON, true);
}

export const power = (base: Formula, exponent: Formula): Formula =>
  formula(`${operand(asNumber(base), ATOM)} ** ${operand(asNumber(exponent), PREFIX)}`, POWER);

export function negated(x: Formula): Formula {
  return formula(`-${operand(asNumber(x), POWER)}`, PREFIX);
}

export const not = (x: Formula): Formula => formula(`!${operand(asTruth(x), ATOM)}`, PREFIX, true);

export const call = (name: string, ...args: Formula[]): Formula =>
  formula(`${name}(${args.map((arg) => asNumber(arg).text).join(', ')})`, ATOM);

export function choice(condition: Formula, whenTrue: Formula, otherwise: Formula): Formula {
  const [a, b] = [whenTrue, otherwise].map(asNumber);
  return formula(`${operand(asTruth(condition), OR)} ? ${operand(a, OR)} : ${b.text}`, CHOICE);
}

/** An id is never called, so one that is named `delay` doesn't count. */
export const hasDelay = (text: string): boolean => text.includes('delay(');

/** The names in a formula's text, dotted ones included. */
const namesIn = (text: string): string[] => text.match(/(?<![\w.])[A-Za-z_][\w.]*/g) ?? [];

/** Every name that a formula reads, by itself or through the histories that are formulas too. */
export function sourcesOf(text: string, updates: ReadonlyMap<string, string>): string[] {
  const names = new Set(namesIn(text));
  for (const name of names) for (const source of namesIn(updates.get(name) ?? '')) names.add(source);
  return [...names];
}
