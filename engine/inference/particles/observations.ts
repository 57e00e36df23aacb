/** The data that a filter is given, and the weight that they give a particle. */
import { describeValue, isComplex, LabelledArray, marksDensity, move, nodeOf, wrap } from '../../array/index.ts';
import { type Axis, type AxisCollection, DiscreteAxis } from '../../axes/index.ts';
import { ArgumentError, AxisError, listOf, quote } from '../../errors/index.ts';
import {
  allocate,
  between,
  cast,
  data,
  inOrder,
  mapIn,
  type Node,
  range,
  reduce,
  rewrite,
  transpose,
} from '../../graph/index.ts';
import { type ComputeOptions, evaluate } from '../../runtime/index.ts';
import { entriesOf, type ItemsLike } from '../../session/index.ts';
import { skipMissingOnly } from '../missing.ts';
import type { Arrays, Precision } from '../subject.ts';

export interface Observations {
  /** The ascending indices of the stops that any of the series has. */
  readonly stops: readonly number[];
  /** Those stops' labels. */
  readonly axis: Axis;
  /** Each with that axis first, and NaN where it lacks a stop. */
  readonly series: Arrays;
}

/** Checks the option `observed`, and lays its series out on the model's `time`. */
export async function observationsOf(
  observed: unknown,
  time: Axis,
  dtype: Precision,
  { signal }: ComputeOptions,
): Promise<Observations> {
  const isItems = typeof observed === 'object' && observed !== null && !(observed instanceof LabelledArray);
  const entries = isItems && !Array.isArray(observed) ? entriesOf(observed as ItemsLike) : [];
  if (entries.length === 0) {
    throw new ArgumentError(`observed must name one or more arrays, as in { cases }, not ${describeValue(observed)}.`);
  }
  const arrays = entries.map(([name, value]) => timeFirst(name, value, time));
  const indices = arrays.map((array, i) => indicesOf(entries[i][0], array.axis(0), time));
  const stops = [...new Set(indices.flat())].sort((a, b) => a - b);
  if (stops.length === 0) throw new ArgumentError(`observed has no values: its ${time.title} is empty.`);
  const rows = new Map(stops.map((stop, row) => [stop, row]));
  const axis = time.subaxis(stops);
  const given = await evaluate(
    arrays.map((array) => cast(nodeOf(array), dtype)),
    { signal, backend: 'auto' },
  );
  const series = arrays.map(({ axes }, i) => {
    const own = axes.without(0);
    const values = allocate(dtype, stops.length * own.size).fill(NaN);
    const source = given[i].source.values as Float64Array;
    for (const [at, stop] of indices[i].entries()) {
      values.set(source.subarray(at * own.size, (at + 1) * own.size), (rows.get(stop) as number) * own.size);
    }
    return [entries[i][0], wrap(data(values, [stops.length, ...own.shape], dtype), [axis, ...own])];
  });
  return { stops, axis, series: Object.fromEntries(series) };
}

function timeFirst(name: string, value: unknown, time: Axis): LabelledArray {
  if (!(value instanceof LabelledArray) || value.dtype === 'label' || isComplex(value.dtype)) {
    const found = value instanceof LabelledArray ? `${value.dtype} values` : describeValue(value);
    throw new ArgumentError(`The observed ${quote(name)} must be a labelled array of real numbers, not ${found}.`);
  }
  const at = value.axes.find(time.name);
  if (at < 0) {
    const found = listOf(value.axes.displayNames);
    throw new AxisError(`The observed ${quote(name)} needs the model's ${time.title}, but its axes are ${found}.`);
  }
  const order = [at, ...range(value.ndim).toSpliced(at, 1)];
  const axes = order.map((i) => value.axis(i));
  return move(value, axes, (node) => transpose(node, order));
}

function indicesOf(name: string, own: Axis, time: Axis): number[] {
  const scale = own instanceof DiscreteAxis && time instanceof DiscreteAxis ? time.valueFrom(own, 1) : 1;
  const seen = new Set<number>();
  return own.labels.map((label, at) => {
    const index = time.positionOf(typeof label === 'number' ? label * scale : label);
    const subject = `The observed ${quote(name)} has`;
    const place = `${time.name} ${quote(own.shownAt(at))}`;
    if (seen.has(index)) throw new AxisError(`${subject} two values at ${place}. Give repeats an axis of their own.`);
    if (index < 0) {
      throw new AxisError(`${subject} a value at ${place}, which is none of the model's stops: ${time.labelsSummary}.`);
    }
    seen.add(index);
    return index;
  });
}

/**
 * The sum of what `observe` gave. A missing observation counts for nothing, and takes no other with it. Any other NaN
 * makes the particle impossible. `model` holds the nodes of its histories and params.
 */
export function logWeightOf(
  result: unknown,
  observed: readonly Node[],
  model: readonly Node[],
  members: AxisCollection,
): Node {
  const f = mapIn(observed[0].dtype);
  const nodes = (Array.isArray(result) && result.length > 0 ? result : [result]).map((each: unknown) => {
    if (!(each instanceof LabelledArray)) {
      throw new ArgumentError(
        `observe must give a log density as an array, or a list of them, not ${describeValue(each)}.`,
      );
    }
    const swept = members.list.find(({ name }) => each.axes.names.includes(name));
    if (swept) {
      throw new AxisError(
        `observe sees one member, but its result has the ${swept.title}. Give that array in observed or params.`,
      );
    }
    return cast(nodeOf(each, 'observe'), observed[0].dtype);
  });
  if (between(observed, nodes).size === 0) {
    throw new ArgumentError(
      'observe must use the observed values that it is given, as in ({ cases, I }) => logDensity.poisson(cases, I).',
    );
  }
  const sums = withoutGaps(nodes, model)
    .flatMap((node) => termsOf(node, observed))
    .map((term) => reduce('sum', term, range(term.shape.length), { skipNaN: true }));
  const total = skipMissingOnly(sums, model).reduce((sum, term) => f('add', sum, term));
  return f('where', f('isnan', total), -Infinity, total);
}

/** Makes the `logDensity` of a missing value 0, so that whatever it is added to still counts. */
function withoutGaps(roots: readonly Node[], model: readonly Node[]): Node[] {
  const ends = new Set(model);
  const own = new Set(inOrder(roots, (node) => (ends.has(node) ? [] : node.inputs)));
  const affected = between(model, roots);
  return rewrite(roots, (node, original) =>
    own.has(original) && marksDensity(original) && !affected.has(original)
      ? mapIn(node.dtype)('where', node.inputs[0], 0, -Infinity)
      : node,
  );
}

/** Parts a sum whose two sides are about different series. */
function termsOf(node: Node, observed: readonly Node[]): Node[] {
  if (node.kind !== 'map' || node.op !== 'add' || node.inputs.some(({ shape }) => `${shape}` !== `${node.shape}`)) {
    return [node];
  }
  const [left, right] = node.inputs.map((side) => inOrder([side]).filter((x) => observed.includes(x)));
  const areApart = left.length > 0 && right.length > 0 && !left.some((series) => right.includes(series));
  return areApart ? node.inputs.flatMap((side) => termsOf(side, observed)) : [node];
}
