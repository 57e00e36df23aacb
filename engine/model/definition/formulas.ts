import { evaluateFormula, findOperation } from '../../array/index.ts';
import { ArgumentError, FormulaError, ModelError, quote } from '../../errors/index.ts';
import { dottedName, type Expression, parseFormula, type Span } from '../../formula/index.ts';
import { atTerm } from './blame.ts';
import { isLaw, LAWS } from './draws.ts';
import { call, constant, isConstant, type Place, Term, toTerm } from './terms.ts';

/** The names that a model's rules may use, beside `k`, `t` and `dt`. */
export interface Vocabulary {
  readonly histories: readonly string[];
  readonly others: readonly string[];
}

export const RESERVED_NAMES = ['k', 't', 'dt'];

/** Turns a formula into terms, by evaluating it with terms for its names. */
export function expandFormula({ name: delayName, value }: Term, { histories, others }: Vocabulary): Term {
  const formula = parseFormula(value as string);
  const names = [...others, ...histories, ...RESERVED_NAMES];
  const placeOf = ({ start, end }: Span): Place => ({ source: formula.source, start, end });

  const evaluate = (expression: Expression, evaluateChild: (child: Expression) => unknown): Term | undefined => {
    const place = placeOf(expression);
    const name = dottedName(expression);
    if (name && name === delayName) return new Term('delays', '', [], undefined, place);
    if (name && names.includes(name)) return new Term('name', name, [], undefined, place);
    if (expression.kind === 'call' && names.includes(expression.name) && !expression.isMethod) {
      // Operators such as `-x` are calls too, but not by a name that the model could hide.
      if (formula.source.startsWith(expression.name, expression.start)) refuseHidden(expression.name, place);
    }
    if (expression.kind !== 'index') return undefined;
    const history = dottedName(expression.object) ?? '';
    if (!histories.includes(history)) return undefined;
    const keys = expression.keys.map(evaluateChild);
    return readAt(history, toTerm(keys.length === 1 ? keys[0] : keys), place);
  };

  const record = (name: string, args: readonly unknown[], span: Span): Term | undefined => {
    const terms = args.map((arg) => toTerm(arg));
    return findOperation(name) && callOf(name, terms, placeOf(span));
  };

  return toTerm(evaluateFormula(formula, { names: () => names, evaluate, call: record }));
}

function refuseHidden(name: string, place: Place): never {
  return atTerm(new Term('name', name, [], undefined, place), () => {
    throw new FormulaError(`${quote(name)} is one of the model's names, so it can't be called as a function.`);
  });
}

/** The term for a call, or `undefined` where the call depends on nothing of the model and can be made at once. */
export function callOf(name: string, args: readonly Term[], place?: Place): Term | undefined {
  if (isLaw(name)) {
    const { parameters } = LAWS[name];
    if (args.length === parameters.length) return new Term('draw', name, args, undefined, place);
    throw new ArgumentError(`A draw is written ${name}(${parameters.join(', ')}), not with ${args.length} arguments.`);
  }
  if (name === 'convolve' && args.length === 2 && args[0].kind === 'name') {
    return new Term('convolve', args[0].name, [args[1]], undefined, place);
  }
  return args.every(isConstant) ? undefined : new Term('call', name, args, undefined, place);
}

/** `history[index]`, where the index is `k` plus or minus other terms. */
export function readAt(history: string, index: Term, place?: Place): Term {
  const isStep = (term: Term): boolean => term.kind === 'name' && term.name === 'k';
  let lag = constant(0);
  let rest = index;
  while (!isStep(rest)) {
    if (rest.kind !== 'call' || !['add', 'sub'].includes(rest.name) || rest.args.length !== 2) {
      throw new ModelError(`The history ${quote(history)} is read at k minus a lag, as in ${history}[k-1].`);
    }
    const [left, right] = rest.name === 'add' && isStep(rest.args[1]) ? rest.args.toReversed() : rest.args;
    lag = shiftedLag(lag, right, rest.name === 'sub' ? 1 : -1);
    rest = left;
  }
  return new Term('read', history, [lag], undefined, place);
}

/** `lag + sign * by`, kept a plain number or name where it can be, since those cost a run nothing to measure. */
export function shiftedLag(lag: Term, by: Term, sign: 1 | -1): Term {
  const [from, amount] = [lag, by].map(numberIn);
  if (from !== undefined && amount !== undefined) return constant(from + sign * amount);
  return from === 0 && sign === 1 ? by : call(sign === 1 ? 'add' : 'sub', lag, by);
}

export const numberIn = (term: Term): number | undefined =>
  isConstant(term) && typeof term.value === 'number' ? term.value : undefined;
