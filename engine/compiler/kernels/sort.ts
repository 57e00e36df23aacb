import { type ArgsortNode, aroundAxis, type Shape } from '../../graph/index.ts';
import {
  apply,
  type Buffer,
  castTo,
  clamp,
  type Expr,
  finalValue,
  flatten,
  int,
  load,
  minus,
  newBuffer,
  newCounter,
  newVariable,
  plus,
  serialLoop,
  stepsDone,
  store,
  times,
} from '../ir/index.ts';
import { launchOf, type Repeat, type Step } from '../plan.ts';
import type { Target } from '../target.ts';
import { finishKernel, spaceOf } from './kernel.ts';

const OUTPUTS_PER_ITEM = 16;
const COST_OF_A_KEY = { argsort: 120, select: 40 };

/** Two sorted runs that lie side by side, from `start` to `middle` and from there to `end`. */
interface Runs {
  readonly start: Expr;
  readonly middle: Expr;
  readonly end: Expr;
}

/** `inputs` hold the keys, and on the CPU perhaps the only ranks that are wanted. */
export function sortSteps(node: ArgsortNode, inputs: readonly Buffer[], order: Buffer, target: Target): Step {
  const shape = aroundAxis(node.inputs[0].shape, node.axis);
  if (target.device === 'gpu' && !target.hasWorkgroups) return mergeSort(shape, inputs[0], order);
  const routine = inputs.length > 1 ? 'select' : 'argsort';
  return launchOf({
    ...finishKernel({ name: routine, counters: [], effects: [], diverges: true }),
    key: `${routine} ${shape}`,
    buffers: [...inputs, order],
    written: new Set([order]),
    cost: COST_OF_A_KEY[routine] * inputs[0].length,
    library: { routine, shape },
  });
}

/**
 * A stable merge sort, each pass one launch of the same kernel. An item finds where its share of the output starts in
 * the two runs, then merges from there ("merge path": Odeh, Green, Mwassi, Shmueli and Birk, 2012). Overwrites `keys`.
 */
function mergeSort(shape: Shape, keys: Buffer, order: Buffer): Repeat {
  const length = shape[1];
  const share = Math.min(length, OUTPUTS_PER_ITEM);
  const { counters, index } = spaceOf(shape.with(1, Math.ceil(length / share)));
  const placeOf = (position: Expr): Expr => flatten(index.with(1, position), shape);
  const keyAt = (position: Expr): Expr => load(keys, placeOf(clamp(position, 0, length - 1)));
  const [mergedKeys, mergedOrder] = [keys, order].map((buffer) => newBuffer(buffer.dtype, buffer.length));

  const first = times(index[1], share);
  const firstRuns = runsAround(first, length);
  const fromLeft = countFromLeft(minus(first, firstRuns.start), firstRuns, keyAt);

  const counter = newCounter(share);
  const position = plus(first, counter);
  const { start, middle, end } = runsAround(position, length);
  const [left, right] = [newVariable('int32'), newVariable('int32')];
  const isNewPair = apply('eq', position, start);
  const [a, b] = [apply('where', isNewPair, start, left), apply('where', isNewPair, middle, right)];
  const takesB = apply('and', apply('lt', b, end), apply('or', apply('le', middle, a), isBefore(keyAt(b), keyAt(a))));
  const taken = apply('where', takesB, b, a);
  const origin = apply('where', apply('eq', stepsDone(), 0), taken, load(order, placeOf(taken)));
  const merge = serialLoop({
    counter,
    to: apply('minimum', minus(int(length), first), share),
    states: [
      { variable: left, initial: plus(firstRuns.start, fromLeft), next: apply('where', takesB, a, plus(a, 1)) },
      {
        variable: right,
        initial: minus(plus(firstRuns.middle, first), plus(firstRuns.start, fromLeft)),
        next: apply('where', takesB, plus(b, 1), b),
      },
    ],
    effects: [
      store(mergedKeys, placeOf(position), apply('where', takesB, keyAt(b), keyAt(a))),
      store(mergedOrder, placeOf(position), origin),
    ],
  });
  return {
    kind: 'repeat',
    steps: Math.max(1, Math.ceil(Math.log2(length))),
    isInKernel: false,
    body: [launchOf(finishKernel({ name: 'merge', counters, effects: [merge], diverges: true }))],
    swaps: [
      [keys, mergedKeys],
      [order, mergedOrder],
    ],
  };
}

/** Runs are 2^step long. */
function runsAround(position: Expr, length: number): Runs {
  const width = castTo(apply('twoTo', castTo(stepsDone(), 'float32')), 'int32');
  const start = apply('and', position, times(width, -2));
  const middle = apply('minimum', plus(start, width), length);
  return { start, middle, end: apply('minimum', plus(middle, width), length) };
}

/** NaN comes last. */
export function isBefore(a: Expr, b: Expr): Expr {
  return apply('and', apply('not', apply('isnan', a)), apply('or', apply('isnan', b), apply('lt', a, b)));
}

/** How many of the first `count` merged values come from the left run, by bisection. */
function countFromLeft(count: Expr, { start, middle, end }: Runs, keyAt: (position: Expr) => Expr): Expr {
  const [low, high] = [newVariable('int32'), newVariable('int32')];
  const guess = apply('shiftRight', plus(low, high), 1);
  const isTooMany = isBefore(keyAt(minus(plus(middle, count), plus(guess, 1))), keyAt(plus(start, guess)));
  const rises = apply('and', apply('lt', low, high), apply('not', isTooMany));
  const [nextLow, nextHigh] = [apply('where', rises, plus(guess, 1), low), apply('where', rises, high, guess)];
  const states = [
    { variable: low, initial: apply('maximum', minus(count, minus(end, middle)), 0), next: nextLow },
    { variable: high, initial: apply('minimum', count, minus(middle, start)), next: nextHigh },
  ];
  return finalValue(serialLoop({ counter: newCounter(32), again: apply('lt', nextLow, nextHigh), states }), 0);
}
