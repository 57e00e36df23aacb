import type { ScatterNode } from '../../graph/index.ts';
import { type Buffer, constant, flatten, newCounter, serialLoop, store } from '../ir/index.ts';
import { type Draft, spaceOf } from './kernel.ts';
import type { Lowering } from './lower.ts';

/** One item owns each line and adds its values in order, so no atomics are needed and the result is repeatable. */
export function scatterKernels({ inputs, axis, shape, dtype }: ScatterNode, out: Buffer, lowering: Lowering): Draft[] {
  const [values, positions] = inputs;
  const all = spaceOf([out.length]);
  const clear = { name: 'clear', counters: all.counters, effects: [store(out, all.index[0], constant(0, dtype))] };
  if (values.shape[axis] === 0) return [clear];

  const lines = spaceOf(shape.with(axis, 1));
  const counter = newCounter(values.shape[axis]);
  const from = lines.index.with(axis, counter);
  const to = flatten(lines.index.with(axis, lowering.at(positions, from)), shape);
  const add = serialLoop({ counter, effects: [store(out, to, lowering.at(values, from), { adds: true })] });
  return [clear, { name: 'scatter', counters: lines.counters, effects: [add], diverges: true }];
}
