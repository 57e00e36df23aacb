import type { Axis } from '../../axes/index.ts';
import {
  arrange,
  cast,
  type DataNode,
  data,
  filled,
  floatOf,
  gather,
  isFloat,
  literal,
  map,
  type Node,
  range,
  scatter,
  scatterMax,
  sizeOf,
  startsOf,
} from '../../graph/index.ts';
import { checkFlag, checkNumber } from '../aggregate/call.ts';
import { accumulatorOf, type Cells, countOf, keepWhere } from '../aggregate/cells.ts';
import { median } from '../aggregate/quantiles.ts';
import { max, mean, min, type Reducer, std, sum } from '../aggregate/reducers.ts';
import { Segmentation } from '../aggregate/segments.ts';
import { checkInteger, checkOptions, fractionsOf, type LabelledArray, nodeOf, wrap } from '../core.ts';
import { OPTIONS_OF, type Statistic, type StatisticOptions } from './grouped.ts';

/** Puts each position of an axis in exactly one group. What it works out is kept, for the next aggregate. */
export class Grouping {
  /** The group of each position. */
  readonly codes: DataNode;
  readonly count: number;
  #segments: { cellsPerPosition: number; segmentation: Segmentation; isFilled: Node | undefined } | undefined;

  constructor(codes: Int32Array, count: number) {
    this.codes = data(codes, [codes.length], 'int32');
    this.count = count;
  }

  get hasEmptyGroup(): boolean {
    const isFilled = new Uint8Array(this.count);
    const codes = this.codes.source.values as Int32Array;
    for (let position = 0; position < codes.length; position++) isFilled[codes[position]] = 1;
    return isFilled.includes(0);
  }

  /** `isFilled` tells which groups have a position, unless all do. */
  segmentsFor(cellsPerPosition: number): { segmentation: Segmentation; isFilled: Node | undefined } {
    if (this.#segments?.cellsPerPosition !== cellsPerPosition) {
      const segments = positionsByCode(this.codes.source.values as Int32Array, this.count);
      const mask = new Uint8Array(segments.map(({ length }) => +(length > 0)));
      const isFilled = mask.includes(0) ? data(mask, [this.count], 'bool') : undefined;
      this.#segments = { cellsPerPosition, segmentation: new Segmentation(segments, cellsPerPosition), isFilled };
    }
    return this.#segments;
  }
}

/** A counting sort. */
function positionsByCode(codes: Int32Array, count: number): Int32Array[] {
  const places = startsOf(codes, count);
  const positions = new Int32Array(codes.length);
  const segments = range(count).map((code) => positions.subarray(places[code], places[code + 1]));
  for (let position = 0; position < codes.length; position++) positions[places[codes[position]]++] = position;
  return segments;
}

export interface Partition {
  readonly at: number;
  /** Has a label for each group. A group may be empty. */
  readonly groups: Axis;
  readonly grouping: Grouping;
}

type Aggregator = (statistic: Statistic) => Node;

/** From this length on, listing each group's positions would cost more than the aggregate itself. */
const LONG_AXIS = 4096;

const count: Reducer = (cells) => {
  const { shape, dtype } = cells.parts[0];
  const kept = shape.filter((_, axis) => !cells.axes.includes(axis));
  const whole = dtype === 'float64' ? dtype : 'int32';
  return [map('add', countOf(cells, whole), filled(kept, 0, whole))];
};

const REDUCERS: Record<Statistic, Reducer> = { sum, mean, min, max, std, median, count };

export function aggregatePartition(
  array: LabelledArray,
  partition: Partition,
  statistic: Statistic,
  options?: StatisticOptions,
): LabelledArray {
  const { skipna, minCount = 0, ddof = 1 } = checkOptions(statistic, options, OPTIONS_OF[statistic]);
  checkNumber('ddof', ddof);
  const { at, groups } = partition;
  const x = nodeOf(array, statistic);
  const skipNaN = checkFlag('skipna', skipna, true) && isFloat(x.dtype);
  // Adding one value at a time would lose too many of float32's digits.
  const scatters = x.shape[at] >= LONG_AXIS && fractionsOf(x.dtype) !== 'float32' && statistic !== 'median';
  const aggregate = (scatters ? byScattering : bySegments)(x, partition, skipNaN, ddof);
  let result = aggregate(statistic);
  if (statistic === 'count') result = cast(result, 'int64');
  if (checkInteger('minCount', minCount, 0) > 0) {
    result = keepWhere(map('ge', aggregate('count'), minCount), cast(result, floatOf(result.dtype)), NaN);
  }
  return wrap(result, array.axes.list.with(at, groups));
}

function bySegments(x: Node, { at, grouping }: Partition, skipNaN: boolean, ddof: number): Aggregator {
  const { segmentation, isFilled } = grouping.segmentsFor(sizeOf(x.shape.with(at, 1)));
  return (statistic) => {
    const reduce = (layout: Omit<Cells, 'skipNaN'>): readonly Node[] =>
      REDUCERS[statistic]({ ...layout, skipNaN }, { ddof });
    const [result] = segmentation.reduce([x], at, reduce);
    if (!isFilled || statistic === 'sum' || statistic === 'count') return result;
    const mask = arrange(isFilled, x.shape.length, [at]);
    return keepWhere(mask, cast(result, floatOf(result.dtype)), NaN);
  };
}

function byScattering(x: Node, { at, groups, grouping }: Partition, skipNaN: boolean, ddof: number): Aggregator {
  const positions = arrange(grouping.codes, x.shape.length, [at]);
  const known = skipNaN ? map('not', map('isnan', x)) : undefined;
  const total = (values: Node): Node => scatter(keepWhere(known, values, 0), at, positions, groups.length);
  const floats = cast(x, 'float64');
  const counts = total(filled(x.shape, 1, 'float64'));
  const means = map('div', total(floats), counts);
  const extreme = (signed: (values: Node) => Node): Node => {
    const best = signed(scatterMax(signed(floats), at, positions, groups.length));
    if (!isFloat(x.dtype)) return grouping.hasEmptyGroup ? best : cast(best, x.dtype);
    return skipNaN ? best : keepWhere(map('eq', total(cast(map('isnan', x), 'float64')), 0), best, NaN);
  };
  return (statistic) => {
    if (statistic === 'max') return extreme((values) => values);
    if (statistic === 'min') return extreme((values) => map('neg', values));
    if (statistic === 'sum') return total(cast(x, accumulatorOf(x.dtype)));
    if (statistic !== 'std') return statistic === 'mean' ? means : counts;
    const deviations = keepWhere(known, map('sub', floats, gather(means, at, positions)), 0);
    const freedom = map('sub', counts, ddof);
    const variance = map('div', total(map('mul', deviations, deviations)), freedom);
    return map('sqrt', keepWhere(map('gt', freedom, literal(0, 'float64')), variance, NaN));
  };
}
