import { type AxesLike, Axis, type AxisNames, Labels, toAxes } from '../../axes/index.ts';
import { ArgumentError } from '../../errors/index.ts';
import { cast, checkSize, iota, map, reshape, sizeOf } from '../../graph/index.ts';
import {
  castContent,
  checkInteger,
  contentOfNode,
  defaultFloat,
  describeValue,
  isWhole,
  type LabelledArray,
  operation,
  storable,
  storageOf,
  wrap,
} from '../core.ts';
import { type CreationOptions, creationOptions } from './array.ts';

/** Options of `ndtest`. */
export interface NdtestOptions extends CreationOptions {
  /** The first value. Default 0. */
  start?: number;
  /** The number in the first label of each made-up axis. Default 0. */
  labelStart?: number;
}

type Letters = ['a', 'b', 'c', 'd', 'e', 'f'];

type NdtestNames<Axes> = Axes extends number
  ? 'a'
  : Axes extends readonly number[]
    ? keyof Axes & `${number}` extends infer Position extends keyof Letters
      ? [Position] extends [never]
        ? string
        : Letters[Position] & string
      : string
    : AxisNames<Axes>;

/**
 * An array for trying things out, whose values count up in row-major order. Given only lengths, it names the axes
 * `a`, `b`... and their labels `a0`, `a1`...
 */
export const ndtest = operation(
  'ndtest',
  <const Axes extends AxesLike>(shapeOrAxes: Axes, options?: NdtestOptions): LabelledArray<NdtestNames<Axes>> => {
    const { start = 0, labelStart = 0, ...rest } = creationOptions('ndtest', options, ['start', 'labelStart', 'dtype']);
    if (typeof start !== 'number') throw new ArgumentError(`start must be a number, not ${describeValue(start)}.`);
    const { dtype = isWhole(start) ? 'int64' : defaultFloat(), meta } = rest;
    const given = toAxes(shapeOrAxes);
    const onlyLengths = [shapeOrAxes].flat().every((item) => typeof item === 'number');
    const first = checkInteger('labelStart', labelStart);
    const axes = onlyLengths ? given.shape.map((length, i) => letteredAxis(i, length, first)) : given;
    if (dtype.startsWith('int')) for (const end of [start, start + given.size - 1]) storable(end, dtype);
    const counted = cast(iota(sizeOf(checkSize(given.shape))), dtype === 'bool' ? 'int32' : storageOf(dtype));
    const values = reshape(start === 0 ? counted : map('add', counted, start), given.shape);
    return wrap(castContent(contentOfNode(values), dtype), axes, meta);
  },
);

function letteredAxis(position: number, length: number, first: number): Axis {
  const name = String.fromCharCode('a'.charCodeAt(0) + position);
  return new Axis(name, new Labels(length, (i) => name + (first + i)));
}
