import { alignTo, describeValue, type LabelledArray, NO_AXES, nodeOf, realNodeOf, wrap } from '../array/index.ts';
import { AxisCollection } from '../axes/index.ts';
import { ArgumentError, didYouMean, listOf, quote } from '../errors/index.ts';
import { broadcast, cast, type Node, variable } from '../graph/index.ts';
import type { Arrays, Failures, Precision, Subject } from './subject.ts';

/** A param that is set free. */
export interface Unknown {
  readonly name: string;
  readonly given: LabelledArray;
  /** Its axes within one member. */
  readonly own: AxisCollection;
  /** Stands for it in the graph, with its own axes and then the members'. */
  readonly free: LabelledArray;
}

/** The numbers that a solver looks for. */
export interface Unknowns {
  readonly unknowns: readonly Unknown[];
  /** Each combination of these axes' labels is a problem of its own. */
  readonly members: AxisCollection;
  readonly dtype: Precision;
}

/** A run, as a graph of its unknowns. */
export interface Target extends Unknowns {
  readonly histories: Arrays;
  readonly failures: Failures;
  /** All that a cost is given. */
  readonly scope: Arrays;
}

/** Sets some params free. `what` is the option that names them. */
export function unknownsOf(
  { params, dtype }: Subject,
  what: string,
  names: readonly string[],
  members = NO_AXES,
): Unknowns {
  const apart = members.names as string[];
  const unknowns = checkNames(what, names, Object.keys(params)).map((name): Unknown => {
    const given = params[name];
    const own = new AxisCollection(given.axes.list.filter((axis) => !apart.includes(axis.name as string)));
    const axes = new AxisCollection([...own, ...members]);
    return { name, given, own, free: wrap(variable(axes.shape, dtype), axes) };
  });
  return { unknowns, members, dtype };
}

const NO_FAILURES: Failures = { checks: [], judge() {} };

export function targetOf(subject: Subject, unknowns: Unknowns, seedOffset?: Node): Target {
  const { histories, params, failures = NO_FAILURES } = subject.unroll(freeParamsOf(unknowns), seedOffset);
  return { ...unknowns, histories, failures, scope: { ...histories, ...params } };
}

export const freeParamsOf = ({ unknowns }: Unknowns): Arrays =>
  Object.fromEntries(unknowns.map(({ name, free }) => [name, free]));

export const sourcesOf = ({ unknowns }: Unknowns): Node[] => unknowns.map(({ free }) => nodeOf(free));

/**
 * Calls the user's function in the option `what`. A misspelt name is `undefined` in it, and it then fails in some
 * obscure way. That failure is explained.
 */
export function callOnScope(what: string, work: unknown, scope: Arrays): unknown {
  if (typeof work !== 'function') {
    throw new ArgumentError(`${what} must be a function of the histories and params, not ${describeValue(work)}.`);
  }
  let missing: string | undefined;
  const watched = new Proxy(scope, {
    get(target, name) {
      if (typeof name === 'string' && !(name in target)) missing ??= name;
      return Reflect.get(target, name);
    },
  });
  try {
    return work(watched);
  } catch (cause) {
    if (missing === undefined) throw cause;
    const known = Object.keys(scope);
    const message = `There is no history or param ${quote(missing)}; ${what} is given ${listOf(known)}.`;
    throw new ArgumentError(message + didYouMean(missing, known), { cause });
  }
}

/** As `callOnScope`, under the rules of a run: in its precision, and for each label of the `spared` axes by itself. */
export function trace(subject: Subject, what: string, work: unknown, scope: Arrays, spared = NO_AXES): unknown {
  return subject.call((given) => callOnScope(what, work, given), scope, spared.names as string[]);
}

/** Gives the names once each, having refused any that is not `known`. `what` is the option that holds them. */
function checkNames(what: string, names: readonly string[], known: readonly string[]): string[] {
  if (!Array.isArray(names) || names.length === 0) {
    throw new ArgumentError(`${what} must list one or more of the params ${listOf(known)}.`);
  }
  for (const name of names) {
    if (known.includes(name)) continue;
    throw new ArgumentError(
      `${what} names ${quote(name)}, which is none of the params ${listOf(known)}.${didYouMean(name, known)}`,
    );
  }
  return [...new Set(names)];
}

/** An array or a number, laid out over all of `axes`. */
export function spreadOver(value: unknown, axes: AxisCollection, dtype: Node['dtype']): Node {
  return broadcast(cast(realNodeOf(alignTo(value, axes), 'Inference'), dtype), axes.shape);
}
