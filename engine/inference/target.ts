import {
  alignTo,
  checkChoice,
  describeValue,
  type LabelledArray,
  NO_AXES,
  nodeOf,
  realNodeOf,
  wrap,
} from '../array/index.ts';
import { type Axis, AxisCollection } from '../axes/index.ts';
import { ArgumentError, didYouMean, listOf, quote } from '../errors/index.ts';
import { broadcast, cast, type Node, variable } from '../graph/index.ts';
import { callWithRules, type Model, resolveParams, unroll } from '../model/index.ts';
import { floatNodeOf, refuseDiscreteDraws, scalarResult } from './checks.ts';
import type { Cost, InferenceOptions } from './types.ts';

export const INFERENCE_KEYS = ['params', 'init', 'seed', 'dtype', 'backend', 'signal', 'onProgress'];

/** A param that is set free. */
export interface Unknown {
  readonly name: string;
  readonly given: LabelledArray;
  /** Its axes within one member. */
  readonly own: AxisCollection;
  /** Stands for it in the graph, with its own axes and then the members'. */
  readonly free: LabelledArray;
}

/** A model's cost, as a graph of its unknowns. */
export interface Target {
  readonly unknowns: readonly Unknown[];
  /** Each combination of these axes' labels is a problem of its own. */
  readonly members: AxisCollection;
  readonly cost: LabelledArray;
  readonly histories: Readonly<Record<string, LabelledArray>>;
  readonly dtype: 'float32' | 'float64';
  readonly seed: number;
}

export interface Question {
  /** The options that hold the cost and the names, for messages. */
  readonly keys: readonly [cost: string, names: string];
  readonly cost: Cost;
  readonly names: readonly string[];
  readonly members?: AxisCollection;
  /** The axes that a reduction in the cost leaves alone unless it names them. */
  readonly spared?: readonly Axis[];
  /** 0-d int32: each value gives the model other draws. */
  readonly seedOffset?: Node;
}

export function targetOf(model: Model, options: InferenceOptions, question: Question): Target {
  const { keys, members = NO_AXES, spared = [], seedOffset } = question;
  if (typeof question.cost !== 'function') {
    throw new ArgumentError(
      `${keys[0]} must be a function of the histories and params, not ${describeValue(question.cost)}.`,
    );
  }
  const dtype = checkChoice('dtype', options.dtype ?? 'float64', ['float64', 'float32'] as const);
  const values = resolveParams(model, options.params);
  const apart = members.names as string[];
  const unknowns = checkNames(keys[1], question.names, Object.keys(values)).map((name): Unknown => {
    const given = values[name];
    const own = new AxisCollection(given.axes.list.filter((axis) => !apart.includes(axis.name as string)));
    const axes = new AxisCollection([...own, ...members]);
    return { name, given, own, free: wrap(variable(axes.shape, dtype), axes) };
  });
  const free = Object.fromEntries(unknowns.map((unknown) => [unknown.name, unknown.free]));
  const { params, init } = options;
  const run = unroll(model, { params, init, seed: options.seed, dtype }, { free, seedOffset });
  const result = callWithRules(
    (scope) => callCost(question.cost, scope),
    { ...run.histories, ...run.params },
    { dtype, added: spared.map(({ name }) => name as string) },
  );
  const cost = scalarResult(`The ${keys[0]}`, result, apart);
  for (const { name, free } of unknowns) refuseDiscreteDraws(quote(name), nodeOf(free), floatNodeOf(cost));
  return { unknowns, members, cost, histories: run.histories, dtype, seed: run.seed };
}

/** A misspelt name is `undefined` in the cost, which then fails in some obscure way. That failure is explained. */
function callCost(cost: Cost, scope: Record<string, LabelledArray>): unknown {
  let missing: string | undefined;
  const watched = new Proxy(scope, {
    get(target, name) {
      if (typeof name === 'string' && !(name in target)) missing ??= name;
      return Reflect.get(target, name);
    },
  });
  try {
    return cost(watched);
  } catch (cause) {
    if (missing === undefined) throw cause;
    const known = Object.keys(scope);
    const message = `There is no history or param ${quote(missing)}; the model has ${listOf(known)}.`;
    throw new ArgumentError(message + didYouMean(missing, known), { cause });
  }
}

/** Gives the names once each, having refused any that is not `known`. `what` is the option that holds them. */
export function checkNames(what: string, names: readonly string[], known: readonly string[]): string[] {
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

export const sourcesOf = ({ unknowns }: Target): Node[] => unknowns.map(({ free }) => nodeOf(free));
