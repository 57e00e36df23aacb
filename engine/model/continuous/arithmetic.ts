/** Small sums and tests that the integrators are written in. */
import {
  iota,
  literal,
  map,
  mapIn,
  type Node,
  type RealDType,
  range,
  reduce,
  reshape,
  sizeOf,
} from '../../graph/index.ts';

export const int = mapIn('int32');
export const whole = (value: number): Node => literal(value, 'int32');
export const truth = (value: boolean): Node => literal(+value, 'bool');

/** The distance from 1 to the next number. */
export const epsilonOf = (dtype: RealDType): number => (dtype === 'float32' ? 2 ** -23 : 2 ** -52);

/** Times that are this near to `t` differ from it by rounding alone. */
export const slackAt = (t: Node): Node => mapIn(t.dtype)('mul', map('absolute', t), 4 * epsilonOf(t.dtype));

/** The same value, which gradients take for a constant. */
export const frozen = (x: Node): Node => mapIn(x.dtype)('withSlope', x, 0);

export const not = (x: Node): Node => map('not', x);
export const and = (...terms: Node[]): Node => terms.reduce((a, b) => map('and', a, b));
export const or = (...terms: Node[]): Node =>
  terms.length > 0 ? terms.reduce((a, b) => map('or', a, b)) : truth(false);

export const largest = (x: Node): Node => reduce('max', x, range(x.shape.length));
export const smallest = (x: Node): Node => reduce('min', x, range(x.shape.length));

/** Whether any element of any of the masks is true. */
export const some = (masks: readonly Node[]): Node => or(...masks.map(largest));

/** Each element's position in row-major order. */
export const positionsIn = ({ shape }: Node): Node =>
  shape.length > 0 ? reshape(iota(sizeOf(shape)), shape) : whole(0);

/** The position of a mask's first true element, or its size. */
export const firstIn = (mask: Node): Node => smallest(int('where', mask, positionsIn(mask), sizeOf(mask.shape)));

/** For each of the 0-d conditions, whether it is the first that holds. */
export function firstOf(conditions: readonly Node[]): Node[] {
  let earlier: Node | undefined;
  return conditions.map((condition) => {
    const isFirst = earlier ? and(condition, not(earlier)) : condition;
    earlier = earlier ? or(earlier, condition) : condition;
    return isFirst;
  });
}

/** The position of the first of the 0-d conditions that holds, or -1. */
export const indexOfFirst = (conditions: readonly Node[]): Node =>
  conditions.reduceRight((later, condition, i) => int('where', condition, i, later), whole(-1));
