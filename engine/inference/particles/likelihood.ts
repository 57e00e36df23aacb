/** A model and its observations, made into the graph of a filter for each member of a sweep. */
import { checkInteger, LabelledArray, nodeOf, wrap } from '../../array/index.ts';
import { type Axis, AxisCollection } from '../../axes/index.ts';
import { ArgumentError, ModelError, quote } from '../../errors/index.ts';
import { batchDependents } from '../../graph/batch.ts';
import {
  broadcast,
  bytesPerValue,
  iota,
  type Node,
  reshape,
  scalar,
  seedWords,
  sizeOf,
  take,
  variable,
} from '../../graph/index.ts';
import { entriesOf, type ItemsLike } from '../../session/index.ts';
import { checkBytes } from '../checks.ts';
import { placeOf } from '../layout.ts';
import type { Source } from '../options.ts';
import { int } from '../streaming/streams.ts';
import type { Arrays, Subject } from '../subject.ts';
import { spreadOver, trace } from '../target.ts';
import type { FilterOptions } from '../types.ts';
import { bootstrapFilter } from './bootstrap.ts';
import { logWeightOf, observationsOf } from './observations.ts';
import { type Process, processOf } from './process.ts';

export const FILTER_KEYS = ['observed', 'observe', 'particles'];

const DEFAULT_PARTICLES = 1000;
/** Beside its state, each particle has a weight, a running total, an ancestor and the keys of its draws. */
const BYTES_OF_BOOKKEEPING = 64;
/** The state before an observation, on the way, and after it. */
const COPIES_OF_STATE = 3;

/** Lazy arrays, each with the observed stops first and the members' axes last. */
export interface FilterGraph {
  readonly increments: LabelledArray;
  readonly ess: LabelledArray;
  readonly means: Arrays;
  readonly particles: number;
}

/** What a sampler changes from call to call. */
export interface Variation {
  readonly free: Arrays;
  /** 0-d int32: filters with different numbers share no draws. */
  readonly number: Node;
  /** How many of these filters will run at once. */
  readonly copies: number;
}

/** Stands one member's variables in for the arrays of a sweep, and puts the whole arrays back in the end. */
class Members {
  readonly axes: AxisCollection;
  readonly number = variable([], 'int32');
  readonly #wholes: Map<Node, Node>;

  constructor(axes: readonly Axis[]) {
    this.axes = new AxisCollection(axes);
    this.#wholes = new Map([[this.number, iota(this.axes.size)]]);
  }

  has = (value: unknown): value is LabelledArray =>
    value instanceof LabelledArray && this.axes.names.some((name) => value.axes.names.includes(name));

  one<T>(entries: readonly (readonly [string, T])[]): Record<string, T> {
    return Object.fromEntries(
      entries.map(([name, value]) => [name, this.has(value) ? (this.#one(value) as T) : value]),
    );
  }

  #one(array: LabelledArray): LabelledArray {
    const own = new AxisCollection(array.axes.list.filter(({ name }) => !this.axes.names.includes(name)));
    const standIn = variable(own.shape, nodeOf(array).dtype);
    const whole = spreadOver(array, new AxisCollection([...own, ...this.axes]), standIn.dtype);
    this.#wholes.set(standIn, reshape(whole, [...own.shape, this.axes.size]));
    return wrap(standIn, own);
  }

  all(roots: readonly Node[]): Node[] {
    if (this.axes.length === 0) return [...roots];
    return batchDependents(roots, this.#wholes).map((node, i) => {
      const { shape } = roots[i];
      return reshape(broadcast(node, [...shape, this.axes.size]), [...shape, ...this.axes.shape]);
    });
  }
}

export async function graphOfFilter(
  source: Source,
  whole: Subject,
  options: FilterOptions,
  { free, number, copies }: Variation = { free: {}, number: scalar(0, 'int32'), copies: 1 },
): Promise<FilterGraph> {
  const { dtype, seed } = whole;
  const particles = checkInteger('particles', options.particles ?? DEFAULT_PARTICLES, 1);
  const members = new Members(whole.addedAxes());
  if (members.axes.size === 0) throw new ArgumentError('There is nothing to filter: an axis of the params is empty.');
  const init = options.init && members.one(entriesOf(options.init as ItemsLike));
  const subject = source.subjectOf({ ...options, init: init as FilterOptions['init'], dtype, seed });
  const swept = Object.entries(whole.params).filter(([, value]) => members.has(value));
  const stream = variable([], 'int32');
  const run = subject.unroll(members.one(Object.entries({ ...Object.fromEntries(swept), ...free })), stream);

  const histories = Object.entries(run.histories);
  const time = histories[0][1].axis(0);
  const { stops, axis, series } = await observationsOf(options.observed, time, dtype, options);
  const taken = Object.keys(series).find((name) => Object.hasOwn({ ...run.histories, ...run.params }, name));
  if (taken) throw new ArgumentError(`The observed ${quote(taken)} has the name of a history or param. Rename it.`);
  const observed = members.one(Object.entries(series));
  const process = processOf(
    histories.map(([, history]) => nodeOf(history)),
    stream,
  );
  checkRoom(process, particles, members.axes.size * copies);

  const logWeight = (values: readonly Node[], row: Node, index: Node): Node => {
    const at =
      (position: Node) =>
      ([name, value]: [string, LabelledArray]): [string, LabelledArray] => [
        name,
        value instanceof LabelledArray && value.axes.names[0] === time.name
          ? wrap(take(nodeOf(value), 0, position), value.axes.without(0))
          : value,
      ];
    const seen = Object.entries(observed).map(at(row));
    const model = [
      ...histories.map(([name, { axes }], i): [string, LabelledArray] => [name, wrap(values[i], axes.without(0))]),
      ...Object.entries(run.params).map(at(index)),
    ];
    const nodesOf = (entries: typeof model): Node[] =>
      entries.flatMap(([, value]) => (value instanceof LabelledArray && value.dtype !== 'label' ? nodeOf(value) : []));
    const result = trace(subject, 'observe', options.observe, Object.fromEntries([...seen, ...model]));
    return logWeightOf(result, nodesOf(seen), nodesOf(model), members.axes);
  };
  const filter = members.axes.length > 0 ? int('add', int('mul', number, members.axes.size), members.number) : number;
  const [low, high] = seedWords(seed).map((word) => scalar(word, 'int32'));
  const firstStream = int('mul', filter, particles);
  const found = bootstrapFilter({
    process,
    stream,
    firstStream,
    seed: [low, high],
    particles,
    stops,
    dtype,
    logWeight,
  });

  const [increments, ess, ...means] = members.all([found.increments, found.ess, ...found.means]);
  const labelled = (node: Node, own: Iterable<Axis> = []): LabelledArray => wrap(node, [axis, ...own, ...members.axes]);
  return {
    increments: labelled(increments),
    ess: labelled(ess),
    means: Object.fromEntries(histories.map(([name, { axes }], i) => [name, labelled(means[i], axes.without(0))])),
    particles,
  };
}

function checkRoom({ start, isRandom }: Process, particles: number, filters: number): void {
  const state = start.reduce((sum, x, i) => sum + (isRandom[i] ? sizeOf(x.shape) * bytesPerValue(x.dtype) : 0), 0);
  const what = filters > 1 ? `${filters} filters of ${particles} particles` : `${particles} particles`;
  checkBytes(what, particles * filters * (COPIES_OF_STATE * state + BYTES_OF_BOOKKEEPING), 'Use fewer particles.');
}

/** Says where the weights first vanished, for each member in which they did. `increments` are evaluated. */
export function collapsesOf(increments: LabelledArray, values: ArrayLike<number>): string[] {
  const [stops, members] = [increments.axis(0), increments.axes.without(0)];
  const messages = new Map<number, string>();
  for (let at = 0; at < values.length; at++) {
    const member = at % members.size;
    if (Number.isFinite(values[at]) || messages.has(member)) continue;
    const place = `at ${stops.name} ${quote(stops.shownAt(Math.floor(at / members.size)))}`;
    const when = place + placeOf(members, member).replace(' at ', ', for ');
    if (values[at] > 0) throw new ModelError(`observe gave a particle an infinite log density ${when}.`);
    messages.set(
      member,
      `The weights of all the particles vanished ${when}: none of them could have given the observation.`,
    );
  }
  return [...messages.values()];
}

export const CURE_FOR_COLLAPSE = 'Use more particles, a law with wider tails in observe, or other params.';
