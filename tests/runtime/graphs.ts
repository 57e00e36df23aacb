/** Small graphs for testing the runtime below the array API. */

import { allocate, data, literal, loop, map, type RealDType, variable } from '../../engine/graph/index.ts';

/** 0, 1, 2... as an input. The default length is too much work to stay on the calling thread. */
export function ramp(length = 100_000, dtype: RealDType = 'float64') {
  const values = allocate(dtype, length).map((_, i) => i);
  return data(values, [length], dtype);
}

/** Adds 1 to `initial`, `steps` times, in a loop. */
export function counted(initial, steps: number) {
  const count = variable(initial.shape, initial.dtype);
  const carries = [{ variable: count, initial, next: map('add', count, 1) }];
  return loop({ index: variable([], 'int32'), start: literal(0, 'int32'), steps, carries, tapes: [] }).carries[0];
}

/** A loop that would run for minutes. */
export const endless = () => counted(ramp(1000), 2 ** 30);
