/** The bootstrap filter (Gordon, Salmond and Smith 1993) as one loop over the observations. Particles lie along the last axis. */
import { batchDependents } from '../../graph/batch.ts';
import {
  broadcast,
  cast,
  data,
  draw,
  gather,
  iota,
  literal,
  loop,
  mapIn,
  type Node,
  pick,
  randomKey,
  reduce,
  reshape,
  scan,
  scatter,
  slice,
  take,
  unwritten,
  variable,
  type Words,
} from '../../graph/index.ts';
import { int } from '../streaming/streams.ts';
import type { Precision } from '../subject.ts';
import type { Process } from './process.ts';

export interface FilterSpec {
  readonly process: Process;
  /** The variable that picks the process's draws. Particle `i` has `firstStream + i` for it. */
  readonly stream: Node;
  readonly firstStream: Node;
  readonly seed: Words;
  readonly particles: number;
  /** The ascending indices of the observed stops. */
  readonly stops: readonly number[];
  readonly dtype: Precision;
  /** One particle's 0-d log weight for the observation number `row`, which is at `index`. */
  logWeight(histories: readonly Node[], row: Node, index: Node): Node;
}

/** Each has a row for each observation. */
export interface Filtered {
  /** The log-likelihood of the observation, given those before it. */
  readonly increments: Node;
  readonly ess: Node;
  readonly means: readonly Node[];
}

/** No history's draws have this number, which the resampling takes. */
const RESAMPLING = -1;

export function bootstrapFilter(spec: FilterSpec): Filtered {
  const { process, particles, stops, dtype } = spec;
  const f = mapIn(dtype);
  const row = variable([], 'int32');
  const edges = data(Int32Array.from([0, ...stops]), [stops.length + 1], 'int32');
  const [from, to] = [row, int('add', row, 1)].map((position) => take(edges, 0, position));
  const gaps = new Set(stops.map((stop, i) => stop - (stops[i - 1] ?? 0)));

  const before = process.start.map(({ shape, dtype }) => variable(shape, dtype));
  const after = process.advance(before, from, to, Math.max(...gaps), gaps.size === 1);
  const histories = process.historiesAt(after, to);
  const single = [spec.logWeight(histories, row, to), ...after, ...histories];

  const streams: [Node, Node] = [spec.stream, int('add', iota(particles), spec.firstStream)];
  const clouds = before.map((x, i) => (process.isRandom[i] ? variable([...x.shape, particles], x.dtype) : x));
  // The copying waits for the next step, where it is one with the reading of the state.
  const ancestors = variable([particles], 'int32');
  const resampled = before.flatMap((x, i): [Node, Node][] =>
    process.isRandom[i] ? [[x, gather(clouds[i], x.shape.length, alongLast(ancestors, clouds[i]))]] : [],
  );
  const [logWeight, ...rest] = batchDependents(single, new Map([streams, ...resampled]));
  const starts = batchDependents(process.start, new Map([streams]));

  const logWeights = broadcast(logWeight, [particles]);
  const most = reduce('max', logWeights, [0]);
  // Where the greatest is infinite the difference is NaN, and the filter would have no particles to go on with.
  const weights = f('where', f('eq', logWeights, most), 1, f('exp', f('sub', logWeights, most)));
  const cumulative = scan('sum', weights, 0);
  const total = pick(cumulative, 0, particles - 1);
  const meanOf = (values: Node, i: number): Node => {
    if (values.shape.length === histories[i].shape.length) return cast(values, dtype);
    const weighted = f('chain', alongLast(weights, values), cast(values, dtype));
    return f('div', reduce('sum', weighted, [values.shape.length - 1]), total);
  };
  const found = [
    f('add', most, f('log', f('div', total, particles))),
    f('div', f('mul', total, total), reduce('sum', f('mul', weights, weights), [0])),
    ...rest.slice(before.length).map(meanOf),
  ];

  const key = randomKey([spec.seed[0], int('add', spec.seed[1], spec.firstStream)], RESAMPLING, row);
  const offset = draw('uniform', key, literal(0, 'int32'), [], dtype);
  const { tapes } = loop({
    index: row,
    start: literal(0, 'int32'),
    steps: stops.length,
    carries: [
      { variable: ancestors, initial: iota(particles), next: systematicAncestors(cumulative, offset) },
      ...clouds.map((cloud, i) => ({
        variable: cloud,
        initial: broadcast(starts[i], cloud.shape),
        next: broadcast(rest[i], cloud.shape),
      })),
    ],
    tapes: found.map((value) => {
      const shape = [stops.length, ...value.shape];
      return { variable: variable(shape, dtype), initial: unwritten(shape, dtype), row, value };
    }),
  });
  return { increments: tapes[0], ess: tapes[1], means: tapes.slice(2) };
}

/** A value for each particle, made to broadcast against `like`. */
const alongLast = (values: Node, like: Node): Node =>
  reshape(values, like.shape.map(() => 1).with(-1, values.shape[0]));

/**
 * Systematic resampling (Kitagawa 1996): evenly spaced points, shifted by `offset` in [0, 1), each pick the particle on
 * whose share of the `cumulative` weights they fall. A point's ancestor is the number of shares that end before it, so
 * marking those ends and adding up the marks finds them all, with no search.
 */
export function systematicAncestors(cumulative: Node, offset: Node): Node {
  const f = mapIn(cumulative.dtype);
  const [count] = cumulative.shape;
  const scale = f('div', count, pick(cumulative, 0, count - 1));
  const ends = int('minimum', cast(f('add', f('mul', cumulative, scale), offset), 'int32'), count);
  const marks = scatter(broadcast(literal(1, 'int32'), [count]), 0, ends, count + 1);
  return int('minimum', scan('sum', slice(marks, 0, 0, count), 0), count - 1);
}
