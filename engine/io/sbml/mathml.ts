/** Turns SBML's subset of MathML into formulas. */

import { LimitError, quote } from '../../errors/index.ts';
import {
  and,
  asTruth,
  call,
  choice,
  comparison,
  type Formula,
  minus,
  named,
  negated,
  not,
  number,
  ONE,
  or,
  over,
  plus,
  power,
  times,
  truth,
  ZERO,
} from './formulas.ts';
import type { Element } from './xml.ts';

/** Gives the formula that stands for an id, which is used at `place`. */
export type LookUp = (id: string, place: Element) => Formula;

/** Functions are written out at each call, so a few lines can ask for an endless formula. */
const MAX_WRITTEN_OUT = 500_000;
const MAX_LENGTH = 1_000_000;
const MAX_DEPTH = 1200;

/** The value that SBML Level 3 fixes. */
const AVOGADRO = 6.02214179e23;

const CONSTANTS = new Map([
  ['true', truth(true)],
  ['false', truth(false)],
  ['pi', number(Math.PI)],
  ['exponentiale', number(Math.E)],
  ['infinity', number(Infinity)],
  ['notanumber', number(NaN)],
]);

interface Operator {
  /** The least and the most arguments. */
  readonly arity: readonly [number, number];
  /** `qualifier` is the degree of a root or the base of a logarithm. */
  apply(args: Formula[], qualifier?: Formula): Formula;
}

type Binary = (a: Formula, b: Formula) => Formula;

const unary = (apply: (x: Formula, qualifier?: Formula) => Formula): Operator => ({
  arity: [1, 1],
  apply: ([x], qualifier) => apply(x, qualifier),
});
const binary = (apply: Binary): Operator => ({ arity: [2, 2], apply: ([a, b]) => apply(a, b) });
const folded = (apply: Binary, identity?: Formula): Operator => ({
  arity: [identity ? 0 : 1, Infinity],
  apply: (args) => (identity && args.length === 0 ? identity : args.reduce((a, b) => apply(a, b))),
});
const logical = (apply: Binary, identity: boolean): Operator => ({
  arity: [0, Infinity],
  apply: (args) => folded(apply, truth(identity)).apply(args.map(asTruth)),
});
const relation = (operator: string): Operator => ({
  arity: [1, Infinity],
  apply: (args) => logical(and, true).apply(args.slice(1).map((b, i) => comparison(operator)(args[i], b))),
});
const direct = (name: string): Operator => unary((x) => call(name, x));

const RECIPROCALS = { sec: 'cos', csc: 'sin', cot: 'tan', sech: 'cosh', csch: 'sinh', coth: 'tanh' };

const OPERATORS = new Map<string, Operator>([
  ...Object.entries<Operator>({
    plus: folded(plus, ZERO),
    times: folded(times, ONE),
    minus: { arity: [1, 2], apply: ([a, b]) => (b ? minus(a, b) : negated(a)) },
    divide: binary(over),
    power: binary(power),
    root: unary((x, degree) => (!degree || degree.text === '2' ? call('sqrt', x) : power(x, over(ONE, degree)))),
    log: unary((x, base) => (!base || base.text === '10' ? call('log10', x) : over(call('log', x), call('log', base)))),
    ln: direct('log'),
    exp: direct('exp'),
    abs: direct('abs'),
    floor: direct('floor'),
    ceiling: direct('ceil'),
    factorial: unary((x) => call('rint', call('exp', call('lgamma', plus(x, ONE))))),
    quotient: binary((a, b) => call('trunc', over(a, b))),
    rem: binary((a, b) => call('copysign', call('mod', call('abs', a), call('abs', b)), a)),
    max: folded((a, b) => call('maximum', a, b)),
    min: folded((a, b) => call('minimum', a, b)),
    and: logical(and, true),
    or: logical(or, false),
    xor: logical(comparison('!='), false),
    not: unary(not),
    implies: binary((a, b) => or(not(a), b)),
    eq: relation('=='),
    neq: binary(comparison('!=')),
    lt: relation('<'),
    leq: relation('<='),
    gt: relation('>'),
    geq: relation('>='),
  }),
  ...Object.entries(RECIPROCALS).flatMap(([reciprocal, name]): [string, Operator][] => [
    [name, direct(name)],
    [`arc${name}`, direct(`arc${name}`)],
    [reciprocal, unary((x) => over(ONE, call(name, x)))],
    [`arc${reciprocal}`, unary((x) => call(`arc${name}`, over(ONE, x)))],
  ]),
]);

const DELAY = binary((x, lag) => call('delay', x, lag));

function operatorOf(head: Element): Operator {
  if (head.name !== 'csymbol')
    return OPERATORS.get(head.name) ?? head.refuse(`the MathML operator ${quote(head.name)}`);
  return symbolName(head) === 'delay' ? DELAY : head.refuse(`the function ${quote(symbolName(head))}`);
}

export const TIME = named('time()');

/** Translates the MathML of one document, whose function definitions it is given by id. */
export class MathReader {
  readonly #functions: ReadonlyMap<string, Element>;
  readonly #calling = new Set<string>();
  #writtenOut = 0;
  #depth = 0;

  constructor(functions: ReadonlyMap<string, Element>) {
    this.#functions = functions;
  }

  read(element: Element, lookUp: LookUp): Formula {
    if (this.#calling.size > 0) this.#writtenOut++;
    if (this.#writtenOut > MAX_WRITTEN_OUT || ++this.#depth > MAX_DEPTH) throw tooLarge(element);
    const formula = this.#translate(element, lookUp);
    if (formula.text.length > MAX_LENGTH) throw tooLarge(element);
    this.#depth--;
    return formula;
  }

  #translate(element: Element, lookUp: LookUp): Formula {
    switch (element.name) {
      case 'ci':
        return lookUp(element.identifier, element);
      case 'cn':
        return number(numberIn(element));
      case 'csymbol':
        return symbolIn(element);
      case 'apply':
        return this.#apply(element, lookUp);
      case 'piecewise':
        return this.#piecewise(element, lookUp);
      case 'semantics':
        return this.#operands(element, 1, lookUp)[0];
      default:
        return CONSTANTS.get(element.name) ?? element.refuse(`the MathML element ${quote(element.name)}`);
    }
  }

  #operands(element: Element, count: number, lookUp: LookUp): Formula[] {
    if (element.children.length !== count) element.fail(`<${element.name}> must hold ${count} expressions`);
    return element.children.map((child) => this.read(child, lookUp));
  }

  #apply(element: Element, lookUp: LookUp): Formula {
    const [head = element.fail('<apply> is empty'), ...rest] = element.children;
    const qualifierName = head.name === 'root' ? 'degree' : head.name === 'log' ? 'logbase' : '';
    const qualifier = element.child(qualifierName);
    const args = rest.filter((child) => child !== qualifier).map((child) => this.read(child, lookUp));
    if (head.name === 'ci') return this.#expand(head, args);
    const { arity, apply } = operatorOf(head);
    if (args.length < arity[0] || args.length > arity[1])
      head.fail(`<${head.name}> can't take ${args.length} arguments`);
    if (args.reduce((length, { text }) => length + text.length, 0) > MAX_LENGTH) throw tooLarge(element);
    return apply(args, qualifier && this.#operands(qualifier, 1, lookUp)[0]);
  }

  #piecewise(element: Element, lookUp: LookUp): Formula {
    const stray = element.children.find(({ name }) => name !== 'piece' && name !== 'otherwise');
    stray?.fail(`<piecewise> can't hold <${stray.name}>`);
    const pieces = element.children.filter(({ name }) => name === 'piece');
    const otherwise = element.child('otherwise');
    return firstThatHolds(
      pieces.map((piece) => this.#operands(piece, 2, lookUp)),
      otherwise ? this.#operands(otherwise, 1, lookUp)[0] : number(NaN),
    );
  }

  /** The body of a function definition, with `args` in place of its variables. */
  #expand(head: Element, args: readonly Formula[]): Formula {
    const id = head.identifier;
    const definition = this.#functions.get(id) ?? head.fail(`there is no function ${quote(id)}`);
    const lambda = definition.math?.name === 'semantics' ? definition.math.children[0] : definition.math;
    const body = lambda?.name === 'lambda' ? lambda.children.find(({ name }) => name !== 'bvar') : undefined;
    if (!lambda || !body) return definition.fail(`the function ${quote(id)} has no body`);
    const variables = lambda.children
      .filter((child) => child !== body)
      .map((bvar) => (bvar.child('ci') ?? bvar).identifier);
    if (variables.length !== args.length)
      head.fail(`${quote(id)} takes ${variables.length} arguments, not ${args.length}`);
    if (this.#calling.has(id)) definition.fail(`the function ${quote(id)} is recursive`);
    this.#calling.add(id);
    const formula = this.read(
      body,
      (name, place) => args[variables.indexOf(name)] ?? place.fail(`${quote(name)} is not an argument of ${quote(id)}`),
    );
    this.#calling.delete(id);
    return formula;
  }
}

/** A table of data may have hundreds of pieces. Halving it keeps the formula shallow. */
function firstThatHolds(pieces: readonly Formula[][], otherwise: Formula): Formula {
  if (pieces.length <= 32) return pieces.reduceRight((rest, [value, holds]) => choice(holds, value, rest), otherwise);
  const [early, late] = [pieces.slice(0, pieces.length >> 1), pieces.slice(pieces.length >> 1)];
  const isEarly = early.map(([, holds]) => holds).reduce((a, b) => or(a, b));
  return choice(isEarly, firstThatHolds(early, ZERO), firstThatHolds(late, otherwise));
}

const tooLarge = (element: Element): LimitError =>
  new LimitError(element.say('the mathematics is too long or too deep once its functions are written out'));

const symbolName = (element: Element): string => element.attributes.definitionURL?.trim().split('/').at(-1) ?? '';

function symbolIn(element: Element): Formula {
  const name = symbolName(element);
  return name === 'time' ? TIME : name === 'avogadro' ? number(AVOGADRO) : element.refuse(`the symbol ${quote(name)}`);
}

function numberIn(element: Element): number {
  const { type = 'real', base = '10' } = element.attributes;
  if (base !== '10') element.refuse(`a number in base ${quote(base)}`);
  const { texts } = element;
  if (type === 'e-notation') return element.checkNumber(texts.join('e'));
  if (type === 'rational' && texts.length === 2) return element.checkNumber(texts[0]) / element.checkNumber(texts[1]);
  if (!['real', 'integer', 'double'].includes(type)) element.refuse(`a number of type ${quote(type)}`);
  return element.checkNumber(texts.join(' '));
}
