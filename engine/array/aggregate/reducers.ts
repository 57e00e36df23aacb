import {
  cast,
  concat,
  filled,
  floatOf,
  identityOf,
  isFloat,
  literal,
  map,
  type Node,
  pick,
  type RealDType,
  reduce,
  scan,
  slice,
} from '../../graph/index.ts';
import {
  accumulatorOf,
  type Cells,
  counted,
  countOf,
  intoRows,
  isMissing,
  keepWhere,
  type Parts,
  restoreAxes,
  widthOf,
} from './cells.ts';

/** Aggregates cells, without regard to labels. */
export type Reducer = (cells: Cells, settings: { readonly dtype?: RealDType; readonly ddof?: number }) => Parts;

const inFloats = (cells: Cells, dtype: RealDType = floatOf(cells.parts[0].dtype)): Cells => ({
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
  const rows = inFloats(cells, dtype).parts.map((part, i) => intoRows(keepWhere(mask, part, 1 - i), cells.axes));
  const last = rows[0].shape.length - 1;
  const width = widthOf(cells);
  if (width === 0) return rows.map((row, i) => filled(row.shape.slice(0, last), 1 - i, row.dtype));
  return running('prod', rows, last).map((part) => pick(part, last, width - 1));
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
function extreme(op: 'min' | 'max', cells: Cells): Parts {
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

export const count: Reducer = (cells) => {
  const shape = cells.parts[0].shape.filter((_, axis) => !cells.axes.includes(axis));
  return [map('add', filled(shape, 0, 'float64'), countOf(cells, 'float64'))];
};

export function multiplyParts([a, b]: Parts, [c, d]: Parts): Parts {
  if (!b) return [map('mul', a, c)];
  return [map('sub', map('mul', a, c), map('mul', b, d)), map('add', map('mul', a, d), map('mul', b, c))];
}

/** Running sums or products along an axis. */
export function running(op: 'sum' | 'prod', parts: Parts, axis: number): Parts {
  if (op === 'sum' || parts.length === 1)
    return parts.map((part) => scan(op, cast(part, accumulatorOf(part.dtype)), axis));
  // The graph has no complex scan, so each round doubles the run of factors behind every value.
  const length = parts[0].shape[axis];
  let products = parts;
  for (let run = 1; run < length; run *= 2) {
    const from = (start: number): Node[] => products.map((part) => slice(part, axis, start, length - run));
    const longer = multiplyParts(from(0), from(run));
    products = products.map((part, i) => concat([slice(part, axis, 0, run), longer[i]], axis));
  }
  return products;
}
