import { evaluateFormula, findOperation } from '../../array/index.ts';
import { ArgumentError, ModelError, quote } from '../../errors/index.ts';
import { dottedName, type Expression, parseFormula, type Span } from '../../formula/index.ts';
import { type Definition, isHistory, isName, namesOf } from './definition.ts';
import { isLaw, LAWS, type LawName, misusedLaw, takesArguments } from './laws.ts';
import {
  CLOCK_NAMES,
  call,
  constant,
  isClock,
  isClockName,
  isConstant,
  numberIn,
  type Place,
  read,
  type Term,
  type TermOf,
  term,
  toTerm,
} from './terms.ts';

/**
 * Turns a formula into terms, by evaluating it with terms for its names. The model's names hide `k`, `t` and `dt`, but
 * `k` is always the step in the brackets of a history, and `time()` is always the time.
 */
export function expandFormula({ text, hasDelay }: TermOf<'formula'>, definition: Definition): Term {
  const formula = parseFormula(text);
  const placeOf = ({ start, end }: Span): Place => ({ source: formula.source, start, end });
  let brackets = 0;

  const evaluate = (expression: Expression, evaluateChild: (child: Expression) => unknown): Term | undefined => {
    const place = placeOf(expression);
    const isKeyword =
      expression.kind === 'literal' && (expression.value === null || typeof expression.value === 'boolean');
    const name = isKeyword ? String(expression.value) : dottedName(expression);
    if (name) {
      if (hasDelay && name === 's') return term({ kind: 'delays' }, [], place);
      if (isName(definition, name) && !(name === 'k' && brackets > 0)) return term({ kind: 'name', name }, [], place);
      if (isClockName(name)) return term({ kind: 'clock', name }, [], place);
    }
    if (expression.kind !== 'index') return undefined;
    const history = dottedName(expression.object) ?? '';
    if (!isHistory(definition, history)) return undefined;
    brackets++;
    const keys = expression.keys.map(evaluateChild);
    brackets--;
    return readAt(history, toTerm(keys.length === 1 ? keys[0] : keys), place);
  };

  const record = (name: string, args: readonly unknown[], span: Span): Term | undefined => {
    if (name === 'time' && args.length === 0) return term({ kind: 'clock', name: 't' }, [], placeOf(span));
    if (!isLaw(name) && name !== 'delay' && !findOperation(name)) return undefined;
    const terms = args.map((arg) => toTerm(arg));
    return callOf(name, terms, placeOf(span));
  };

  const names = (): string[] => [...new Set([...namesOf(definition), ...CLOCK_NAMES])];
  return toTerm(evaluateFormula(formula, { names, evaluate, call: record }));
}

/** The term for a call, or `undefined` where the call depends on nothing of the model and can be made at once. */
export function callOf(name: string, args: readonly Term[], place?: Place): Term | undefined {
  if (isLaw(name)) return term({ kind: 'draw', law: name }, argumentsOfDraw(name, args), place);
  if (name === 'delay') {
    if (args.length === 2) return term({ kind: 'delay' }, args, place);
    throw new ArgumentError(`A delay is written delay(x, tau), not with ${args.length} arguments.`);
  }
  if (name === 'convolve' && args.length === 2 && args[0].kind === 'name') {
    return term({ kind: 'convolve', name: args[0].name }, [args[1]], place);
  }
  return args.every(isConstant) ? undefined : term({ kind: 'call', name }, args, place);
}

/** A law's parameters, or else the array that was given as `like`. */
function argumentsOfDraw(law: LawName, args: readonly Term[]): readonly Term[] {
  if (!takesArguments(law, args.length)) throw misusedLaw(law, `${args.length} arguments`);
  if (args.length === LAWS[law].length) return args;
  const [options] = args;
  const given = isConstant(options) ? Object(options.value) : {};
  if (String(options.kind === 'object' ? options.keys : Object.keys(given)) !== 'like')
    throw misusedLaw(law, 'that argument');
  return [options.args[0] ?? constant(given.like)];
}

/** `history[index]`, where the index is `k` plus or minus other terms. */
export function readAt(history: string, index: Term, place?: Place): Term {
  let lag = constant(0);
  let rest = index;
  while (!isClock(rest, 'k')) {
    if (rest.kind !== 'call' || !['add', 'sub'].includes(rest.name) || rest.args.length !== 2) {
      throw new ModelError(`The history ${quote(history)} is read at k minus a lag, as in ${history}[k-1].`);
    }
    const [left, right] = rest.name === 'add' && isClock(rest.args[1], 'k') ? rest.args.toReversed() : rest.args;
    lag = shiftedLag(lag, right, rest.name === 'sub' ? 1 : -1);
    rest = left;
  }
  return read(history, lag, place);
}

/** `lag + sign * by`, kept a plain number or name where it can be, since those cost a run nothing to measure. */
function shiftedLag(lag: Term, by: Term, sign: 1 | -1): Term {
  const [from, amount] = [lag, by].map(numberIn);
  if (from !== undefined && amount !== undefined) return constant(from + sign * amount);
  return from === 0 && sign === 1 ? by : call(sign === 1 ? 'add' : 'sub', lag, by);
}
