import { broadcast, cast, filled, floatOf, literal, map, type Node, reduce } from '../../graph/index.ts';
import { alignTo, fractionsOf, type LabelledArray, nodeOf, realNodeOf, wrap } from '../core.ts';
import { aggregate, type Call, checkFlag, checkNumber } from './call.ts';
import { type Cells, keepWhere, type Parts, restoreAxes } from './cells.ts';
import type { VarianceOptions, WeightOptions } from './types.ts';

/**
 * Pools samples, each given by its weight, its mean and its weighted sum of squared deviations (Chan, Golub and LeVeque,
 * 1979). An aggregate over groups of several axes runs in steps, and pooling the pools gives the right whole.
 */
function pool({ parts: [weights, means, squares], axes, present }: Cells): Parts {
  const total = (x: Node): Node => reduce('sum', keepWhere(present, x, 0), axes);
  const weight = total(weights);
  const divisor = keepWhere(map('ne', weight, literal(0, weight.dtype)), weight, 1);
  const mean = map('div', total(map('mul', weights, means)), divisor);
  const deviations = map('sub', means, restoreAxes(mean, axes));
  return [weight, mean, total(map('add', squares, map('mul', weights, map('mul', deviations, deviations))))];
}

/** A weighted `mean`, `var` or `std`. */
export function weighted(name: string, call: Call<VarianceOptions & WeightOptions>, isBy: boolean): LabelledArray {
  const { array, options } = call;
  const values = nodeOf(array, `A weighted ${name}`);
  const stated = realNodeOf(alignTo(options.weights, array.axes), 'weights');
  const dtype = stated.dtype === 'float64' ? floatOf(values.dtype) : fractionsOf(values.dtype);
  const zero = literal(0, dtype);
  const x = cast(values, dtype);
  const given = broadcast(cast(stated, dtype), x.shape);
  const weights = checkFlag('skipna', options.skipna, true) ? keepWhere(map('not', map('isnan', x)), given, 0) : given;
  const start = [weights, keepWhere(map('ne', weights, zero), x, 0), filled(x.shape, 0, dtype)];
  const { parts, axes } = aggregate(start, call, isBy, { name, reducer: pool, skipna: false });
  const [weight, mean, squares] = parts;

  let result = keepWhere(map('ne', weight, zero), mean, NaN);
  if (name !== 'mean') {
    const freedom = map('sub', weight, checkNumber('ddof', options.ddof ?? 0));
    result = keepWhere(map('gt', freedom, zero), map('div', squares, freedom), NaN);
  }
  const pooled = wrap(name === 'std' ? map('sqrt', result) : result, axes);
  return options.dtype ? pooled.astype(options.dtype) : pooled;
}
