import { didYouMean, listOf, OrdinateError, quote } from '../errors/index.ts';
import { dottedName, type Expression, type Formula, formulaError, type Span, withPlace } from '../formula/index.ts';
import { OPS, type OpName } from '../graph/index.ts';
import * as constants from './constants.ts';
import { intercepting, isPlainObject, isscalar, type LabelledArray } from './core.ts';
import { ELEMENTWISE_NAMES } from './elementwise/declare.ts';
import { findOperation, operationNames } from './vocabulary.ts';

/** What gives a formula's names their meaning. A hook that gives `undefined` leaves the matter to the defaults. */
export interface Scope {
  /** The values of a template's slots. */
  readonly slots?: readonly unknown[];
  /** The value of a name, or of a dotted name such as 'cell.v'. It hides a constant such as `pi`. */
  lookUp?(name: string): unknown;
  /** The names that `lookUp` knows, for messages. */
  names?(): readonly string[];
  /** Has the first say on every expression. `evaluate` evaluates any other. */
  evaluate?(expression: Expression, evaluate: (expression: Expression) => unknown): unknown;
  /** Has the first say on every operator and function, given its evaluated arguments. */
  call?(name: string, args: readonly unknown[], span: Span): unknown;
}

const CONSTANTS = new Map<string, number>([...Object.entries(constants), ['NaN', NaN], ['Infinity', Infinity]]);

/** Evaluates a formula by calling the library's operations one by one. Plain numbers give a plain number. */
export function evaluateFormula({ source, root }: Formula, scope: Scope = {}): unknown {
  const fail = (span: Span, message: string): never => {
    throw formulaError(source, span, message);
  };

  const at = (span: Span, work: () => unknown): unknown => {
    try {
      return work();
    } catch (error) {
      throw error instanceof OrdinateError ? withPlace(error, source, span) : error;
    }
  };

  const call = (span: Span, name: string, args: readonly unknown[]): unknown =>
    at(span, () => {
      const own = scope.call?.(name, args, span);
      if (own !== undefined) return own;
      const operation = findOperation(name) as ((...args: unknown[]) => unknown) | undefined;
      if (!operation) return fail(span, `There is no function ${quote(name)}.${didYouMean(name, operationNames())}`);
      return fold(name, args, operation) ?? operation(...args);
    });

  const lookUp = (span: Span, name: string): unknown => {
    const value = scope.lookUp?.(name) ?? CONSTANTS.get(name);
    if (value !== undefined) return value;
    const names = scope.names?.();
    const hint = names
      ? `The names are ${listOf(names)}.${didYouMean(name, names)}`
      : `Insert a value as $\u007b${name}}, and put an axis name or a label in quotes.`;
    return fail(span, `The name ${quote(name)} is unknown. ${hint}`);
  };

  /** `logDensity.normal(x, 0, 1)` calls a function with a dotted name, unless the scope has a `logDensity` of its own. */
  const isNamespace = (name: string): boolean =>
    !scope.names?.().includes(name) && operationNames().some((known) => known.startsWith(`${name}.`));

  const byDefault = (expression: Expression): unknown => {
    switch (expression.kind) {
      case 'literal':
        return expression.value;
      case 'slot':
        return scope.slots?.[expression.index];
      case 'name':
      case 'member': {
        const name = dottedName(expression) ?? fail(expression, "A formula can't read a property. Is a () missing?");
        return lookUp(expression, name);
      }
      case 'index':
        return call(expression, 'sel', [expression.object, ...expression.keys].map(evaluate));
      case 'call': {
        const { name, args, isMethod } = expression;
        const owner = isMethod ? dottedName(args[0]) : undefined;
        return owner && isNamespace(owner)
          ? call(expression, `${owner}.${name}`, args.slice(1).map(evaluate))
          : call(expression, name, args.map(evaluate));
      }
      case 'chain':
        return expression.links.reduce(
          (left, link) => call(link, link.operation, [left, evaluate(link.operand)]),
          evaluate(expression.first),
        );
      case 'list':
        return expression.items.map(evaluate);
      case 'object':
        return Object.fromEntries(expression.keys.map((key, i) => [key, evaluate(expression.values[i])]));
    }
  };

  const evaluate = (expression: Expression): unknown => {
    const own = scope.evaluate && at(expression, () => scope.evaluate?.(expression, evaluate));
    return own === undefined ? byDefault(expression) : own;
  };

  return evaluate(root);
}

/** An element-wise operation on plain values gives a plain value, so that `sqrt(2)` widens no float32 array. */
function fold(name: string, args: readonly unknown[], operation: (...args: unknown[]) => unknown): unknown {
  if (!args.every(isPlain) || !ELEMENTWISE_NAMES.includes(name)) return undefined;
  const row = OPS[name as OpName];
  if (row?.arity === args.length && row.rule !== 'bits' && args.every((arg) => typeof arg === 'number')) {
    const value = (row.evaluate as (...args: number[]) => number)(...args);
    return row.rule === 'compare' ? value !== 0 : value;
  }
  return intercepting(undefined, () => (operation(...args) as LabelledArray).item());
}

const isPlain = (arg: unknown): boolean => isscalar(arg) || (isPlainObject(arg) && Object.values(arg).every(isscalar));
