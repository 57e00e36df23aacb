import { apply, castTo, type Expr, flatten, load, newCounter, reduceOver, serialLoop, store } from '../ir/index.ts';
import { launchOf, type Step } from '../plan.ts';
import { finishKernel, spaceOf } from './kernel.ts';
import { isBefore } from './sort.ts';

/** Up to this length, comparing all pairs without a branch is about as quick as the library's sorts. */
const LONGEST_LINE = 128;

/** A library's sort of short lines as a kernel, which a loop in blocks can hold: each key counts those before it. */
export function withoutLibrarySort(step: Step): Step {
  if (step.kind !== 'launch' || !step.kernel.library || step.kernel.library.shape[1] > LONGEST_LINE) return step;
  const { buffers, library } = step.kernel;
  const { shape } = library;
  const [keys, order] = [buffers[0], buffers[buffers.length - 1]];
  const { counters, index } = spaceOf(shape);
  const keyAt = (position: Expr): Expr => load(keys, flatten(index.with(1, position), shape));
  const other = newCounter(shape[1]);
  const [own, others] = [index[1], other].map(keyAt);
  const winsTie = apply('and', apply('lt', other, index[1]), apply('not', isBefore(own, others)));
  const rank = reduceOver('sum', other, castTo(apply('or', isBefore(others, own), winsTie), 'int32'));

  const wanted = newCounter(order.length / shape[0] / shape[2]);
  const place = flatten(index.with(1, wanted), shape.with(1, wanted.max + 1));
  const effect =
    library.routine === 'select'
      ? serialLoop({
          counter: wanted,
          effects: [store(order, place, index[1], { when: apply('eq', rank, load(buffers[1], place)) })],
        })
      : store(order, flatten(index.with(1, rank), shape), index[1]);
  return launchOf(finishKernel({ name: 'rank', counters, effects: [effect] }));
}
