/** Operations by which an adaptive solver tells differentiation what it means. */
import type { Op } from './op.ts';

export const STEERING = {
  /** The value of the first operand with the derivative of the second: a step size held fixed, or a root's movement. */
  withSlope: {
    arity: 2,
    rule: 'float',
    evaluate: (value) => value,
    lower: (_, value) => value,
    partials: () => [undefined, 1],
  },
  /** An error over its tolerance. It is flat, and in forward mode it also measures the error of the tangents. */
  errorRatio: {
    arity: 4,
    rule: 'float',
    evaluate: (error, size, atol, rtol) => Math.abs(error) / (atol + rtol * Math.abs(size)),
    lower: (k, error, size, atol, rtol) => k.div(k.abs(error), k.add(atol, k.mul(rtol, k.abs(size)))),
  },
} satisfies Record<string, Op>;
