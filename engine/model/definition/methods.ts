/**
 * Explicit Runge-Kutta methods in which each stage starts from the slope of the one before. `stages` are fractions of
 * the step, and `weights` are the shares of their slopes in it.
 */
export const METHODS = {
  /** Order 1. */
  euler: { stages: [0], weights: [1] },
  /** Order 2. Also called the explicit trapezoidal rule, or improved Euler. */
  heun: { stages: [0, 1], weights: [1 / 2, 1 / 2] },
  /** Order 4: the classical Runge-Kutta method. */
  rk4: { stages: [0, 0.5, 0.5, 1], weights: [1 / 6, 1 / 3, 1 / 3, 1 / 6] },
};

/** How a `derivative` becomes an update. */
export type Method = keyof typeof METHODS;
