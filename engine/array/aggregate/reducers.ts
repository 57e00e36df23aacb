import { cast, floatOf, identityOf, isFloat, literal, map, type RealDType, reduce, scan } from '../../graph/index.ts';
import { complexCumprod, complexProd } from '../complex/index.ts';
import { fractionsOf } from '../dtype.ts';
import { accumulatorOf, type Cells, counted, countOf, isMissing, keepWhere, type Parts, restoreAxes } from './cells.ts';

/** Aggregates cells, without regard to labels. */
export type Reducer = (cells: Cells, settings: { readonly dtype?: RealDType; readonly ddof?: number }) => Parts;

const inFloats = (cells: Cells, dtype: RealDType = fractionsOf(cells.parts[0].dtype)): Cells => ({
  ...cells,
  parts: cells.parts.map((part) => cast(part, floatOf(dtype))),
});

/** A sum or product of each part. The graph's own `skipNaN` serves wherever NaN is still there to be seen in that part. */
function accumulate(op: 'sum' | 'prod', cells: Cells, dtype = accumulatorOf(cells.parts[0].dtype)): Parts {
  const { parts, axes, present } = cells;
  const skipNaN = cells.skipNaN && parts.length === 1 && isFloat(dtype);
  const mask = skipNaN ? present : counted(cells);
  const operation = dtype !== 'bool' ? op : op === 'sum' ? 'max' : 'min';
  return parts.map((part) =>
    reduce(operation, keepWhere(mask, cast(part, dtype), identityOf(op, dtype)), axes, { skipNaN }),
  );
}

export const sum: Reducer = (cells, { dtype }) => accumulate('sum', cells, dtype);

export const prod: Reducer = (cells, { dtype }) => {
  if (cells.parts.length === 1) return accumulate('prod', cells, dtype);
  const mask = counted(cells);
  const [re, im] = inFloats(cells, dtype).parts.map((part, i) => keepWhere(mask, part, 1 - i));
  const product = complexProd({ re, im }, cells.axes);
  return [product.re, product.im];
};

export const mean: Reducer = (cells, { dtype }) => {
  const floats = inFloats(cells, dtype);
  const count = countOf(floats, floats.parts[0].dtype);
  return sum(floats, {}).map((total) => cast(map('div', total, count), dtype ?? total.dtype));
};

/** Two passes: subtracting the mean first keeps the digits that a sum of squares would cancel. */
export const variance: Reducer = (cells, { dtype, ddof = 1 }) => {
  const floats = inFloats(cells, dtype);
  const float = floats.parts[0].dtype;
  const mask = counted(floats);
  // Masking before squaring keeps the NaN of a skipped cell out of the gradient too.
  const squares = mean(floats, {})
    .map((centre, i) => keepWhere(mask, map('sub', floats.parts[i], restoreAxes(centre, cells.axes)), 0))
    .map((deviation) => map('mul', deviation, deviation))
    .reduce((a, b) => map('add', a, b));
  const zero = literal(0, float);
  const count = countOf(floats, float);
  const freedom = map('maximum', map('sub', count, ddof), zero);
  const result = map('div', reduce('sum', squares, cells.axes), freedom);
  // With too few values NumPy's nanvar gives NaN, where its var divides by zero.
  return [cast(keepWhere(cells.skipNaN ? map('gt', freedom, zero) : undefined, result, NaN), dtype ?? float)];
};

export const std: Reducer = (cells, { dtype, ddof }) =>
  variance(cells, { dtype: dtype && floatOf(dtype), ddof }).map((x) => cast(map('sqrt', x), dtype ?? x.dtype));

/** Complex values are ordered by their real parts, then by their imaginary ones. */
export function extreme(op: 'min' | 'max', cells: Cells): Parts {
  const { parts, axes, present, skipNaN } = cells;
  const [real, imaginary] = parts;
  const identity = identityOf(op, real.dtype);
  const mask = counted(cells);
  const best = [reduce(op, keepWhere(imaginary ? mask : present, real, identity), axes, { skipNaN })];
  if (imaginary) {
    const isBest = map('or', map('eq', real, restoreAxes(best[0], axes)), isMissing(parts));
    best.push(reduce(op, keepWhere(mask ? map('and', mask, isBest) : isBest, imaginary, identity), axes));
  }
  const found = mask && skipNaN ? reduce('max', mask, axes) : undefined;
  return best.map((part) => keepWhere(found, part, NaN));
}

export const min: Reducer = (cells) => extreme('min', cells);

export const max: Reducer = (cells) => extreme('max', cells);

export const ptp: Reducer = (cells) => {
  const least = extreme('min', cells);
  return extreme('max', cells).map((most, i) => map('sub', most, least[i]));
};

function truths(cells: Cells): Cells {
  const truth = cells.parts.map((part) => cast(part, 'bool')).reduce((a, b) => map('or', a, b));
  return { parts: [truth], axes: cells.axes, present: counted(cells), skipNaN: false };
}

export const all: Reducer = (cells) => extreme('min', truths(cells));

export const any: Reducer = (cells) => extreme('max', truths(cells));

/** Running sums or products along an axis. */
export function running(op: 'sum' | 'prod', parts: Parts, axis: number): Parts {
  const [re, im] = parts;
  if (op === 'sum' || !im) return parts.map((part) => scan(op, cast(part, accumulatorOf(part.dtype)), axis));
  const products = complexCumprod({ re, im }, axis);
  return [products.re, products.im];
}
