import type { Values } from './variants.ts';

function pieces(values: Values): Float32Array[] {
  if (typeof values === 'function') return pieces(values());
  return Array.isArray(values) ? values.flatMap(pieces) : [values as Float32Array];
}

function joined(values: Values): Float32Array {
  const parts = pieces(values);
  const whole = new Float32Array(parts.reduce((length, part) => length + part.length, 0));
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
