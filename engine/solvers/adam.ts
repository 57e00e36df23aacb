import { clamp, type Descent, distance, type StopReason } from './descent.ts';
import type { Evaluation, Search } from './search.ts';
import { dot, largest, plus, zeros } from './vectors.ts';

const MOMENTUM = 0.9;
/** Shorter than the usual 0.999, so that the steep first steps are forgotten within a fit's few hundred iterations. */
const MEMORY_OF_SQUARES = 0.99;
const WINDOW = 40;

/**
 * Adam (Kingma and Ba 2015), projected on to the bounds. The rate halves whenever one window of steps undoes the one
 * before (Kesten 1958), which is how a noisy search shows that it has arrived.
 */
export function* adam(start: Evaluation, descent: Descent): Search<StopReason> {
  const { rates, tolerance } = descent;
  const zero = zeros(rates.length);
  let [current, means, squares, factor] = [start, zero, zero, 1];
  let [anchor, lastMove] = [start.point, zero];
  for (let count = 1; ; count++) {
    const { gradient } = current;
    means = means.map((mean, i) => MOMENTUM * mean + (1 - MOMENTUM) * gradient[i]);
    squares = squares.map((square, i) => MEMORY_OF_SQUARES * square + (1 - MEMORY_OF_SQUARES) * gradient[i] ** 2);
    const unbiased = Math.sqrt(1 - MEMORY_OF_SQUARES ** count) / (1 - MOMENTUM ** count);
    const step = means.map((mean, i) => (squares[i] > 0 ? (rates[i] * unbiased * mean) / Math.sqrt(squares[i]) : 0));
    for (;;) {
      const next = yield clamp(plus(current.point, step, -factor), descent);
      if (next.value < Infinity) {
        current = next;
        break;
      }
      factor /= 2;
      if (factor < tolerance) return 'stalled';
    }
    const goesOn = descent.accept(current);
    if (count % WINDOW === 0) {
      const move = plus(current.point, anchor, -1);
      // A small rate makes small moves too, but in a straight line at full speed.
      const speed = largest(move.map((length, i) => length / (WINDOW * factor * rates[i])));
      if (distance(anchor, current.point) <= tolerance && speed < 0.5) return 'step';
      if (dot(move, lastMove) < 0) factor /= 2;
      [anchor, lastMove] = [current.point, move];
    }
    if (!goesOn) return 'iterations';
  }
}
