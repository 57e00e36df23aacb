import type { Values } from './variants.ts';

function pieces(values: Values): ArrayLike<number>[] {
  if (typeof values === 'function') return pieces(values());
  return Array.isArray(values) ? values.flatMap(pieces) : [values as ArrayLike<number>];
}

function joined(values: Values): Float64Array {
  const parts = pieces(values);
  const whole = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let filled = 0;
  for (const part of parts) {
    whole.set(part, filled);
    filled += part.length;
  }
  return whole;
}

/** The largest difference, as a share of the largest expected value. A NaN or a wrong length makes it infinite. */
export function relativeError(result: Values, reference: Values): number {
  const [actual, expected] = [joined(result), joined(reference)];
  if (actual.length !== expected.length) return Infinity;
  let difference = 0;
  let largest = 0;
  for (let i = 0; i < expected.length; i++) {
    difference = Math.max(difference, Math.abs(actual[i] - expected[i]));
    largest = Math.max(largest, Math.abs(expected[i]));
  }
  return Number.isNaN(difference) ? Infinity : difference / largest;
}

export function checkError(error: number, tolerance: number): void {
  if (error > tolerance)
    throw new Error(`Its result is wrong: off by ${error.toExponential(1)}, where ${tolerance} is allowed.`);
}
