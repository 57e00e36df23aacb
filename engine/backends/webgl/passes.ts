import {
  allOfKind,
  apply,
  argument,
  type Buffer,
  constant,
  divide,
  type Expr,
  type ExprOf,
  extentOf,
  finalValue,
  int,
  type Kernel,
  linear,
  load,
  loopParts,
  newBuffer,
  newVariable,
  plus,
  remainder,
  replace,
  serialLoop,
  strideOf,
  sumInBlocks,
  termsOf,
  truth,
  type Variable,
} from '../../compiler/index.ts';
import { invariant } from '../../graph/index.ts';

/** Each texel of a loop that stores repeats the steps before its own, so the work grows with the square of this. */
const LONGEST_REPLAY = 512;

/**
 * One draw. A fragment can write only its own texel, so where a kernel's item says which place it stores to, a pass
 * asks of each place which item stores there. `item` counts the places from the first.
 */
export interface Pass {
  readonly buffer: Buffer;
  /** The first place is `start + offset`. The offset comes with each draw, so that a join's parts share a shader. */
  readonly start: Expr;
  readonly offset: number;
  /** Whether anything is stored at all. Like `start`, it doesn't depend on `item`. */
  readonly when: Expr;
  /** How many places lie from the first to the last. */
  readonly span: number;
  /** False for the places in between that keep their values. */
  readonly isStored: Expr;
  readonly value: Expr;
}

/** A kernel as draws, which must run in order. */
export interface Passes {
  readonly passes: readonly Pass[];
  /** Buffers that need memory while they run. */
  readonly scratch: readonly Buffer[];
}

type Store = ExprOf<'store'>;
type Loop = ExprOf<'loop'>;

const expressionsOf = ({ start, when, isStored, value }: Pass): Expr[] => [start, when, isStored, value];

export const buffersReadBy = (pass: Pass): Buffer[] => [
  ...new Set(allOfKind(expressionsOf(pass), 'load').map(({ buffer }) => buffer)),
];

export const scalarsReadBy = (pass: Pass): ExprOf<'scalar'>[] => allOfKind(expressionsOf(pass), 'scalar');

/** The draws that do a kernel's work, or why there are none. */
export function passesOf(kernel: Kernel): Passes | string {
  const passes: Pass[] = [];
  for (const effect of sumInBlocks(kernel.effects)) {
    const loop = effect.kind === 'loop' ? effect : undefined;
    const stores = (loop ? loopParts(loop).effects : [effect]) as Store[];
    if (loop && stores.length > 0 && extentOf(loop.counter) > LONGEST_REPLAY) {
      return `a ${kernel.name} stores ${extentOf(loop.counter)} values in turn, and a WebGL shader can follow ${LONGEST_REPLAY}`;
    }
    const counters = loop ? [...kernel.counters, loop.counter] : kernel.counters;
    const isEven = ({ args: [place] }: Store): boolean => counters.every((x) => strideOf(place, x) !== undefined);
    if (!stores.every(isEven))
      return 'the data decide where values are stored, and a WebGL shader cannot choose where it writes';
    passes.push(...stores.map((store) => passOf(store, kernel.counters, loop)));
  }
  return withoutFeedback(passes);
}

function passOf({ buffer, adds, args: [place, value, when] }: Store, outer: readonly Variable[], loop?: Loop): Pass {
  const counters = loop ? [...outer, loop.counter] : outer;
  const { terms, offset } = termsOf(place);
  const start = linear(terms.filter(([term]) => !counters.includes(term as Variable)));
  const strides = terms.filter(([term]) => counters.includes(term as Variable)) as [Variable, number][];
  invariant(!adds && start.free.length === 0, 'a store moves evenly with its counters');
  const lastPlace = strides.reduce((last, [counter, stride]) => last + counter.max * stride, 0);
  // The last chunk of a line may be short, so that the counters reach past the buffer.
  const span = Math.min(lastPlace + 1, buffer.length);

  const { digits, fits } = digitsOf(itemOf(span), strides);
  const digitOf = (counter: Variable): Expr => digits.get(counter) ?? int(0);
  const own = loop ? replayed(loop, digitOf(loop.counter), value) : { isReached: truth(true), value };
  const [ofAll, ofItem] = when.free.length === 0 ? [when, truth(true)] : [truth(true), when];
  const [isReached, stored] = replace(
    [apply('and', own.isReached, ofItem), own.value],
    outer.map((counter) => [counter, digitOf(counter)]),
  );
  return { buffer, start, offset, when: ofAll, span, isStored: apply('and', fits, isReached), value: stored };
}

const itemOf = (span: number): Expr => argument('item', [0, span - 1]);

/** The values of the counters at which their strides add up to `item`, and whether there are any. */
function digitsOf(item: Expr, strides: readonly [Variable, number][]): { digits: Map<Variable, Expr>; fits: Expr } {
  const digits = new Map<Variable, Expr>();
  let [rest, fits] = [item, truth(true)];
  for (const [counter, stride] of strides.toSorted(([, a], [, b]) => b - a)) {
    const digit = divide(rest, stride);
    digits.set(counter, digit);
    fits = apply('and', fits, apply('lt', digit, extentOf(counter)));
    rest = remainder(rest, stride);
  }
  return { digits, fits: apply('and', fits, apply('le', rest, 0)) };
}

/** What a loop stores at one of its steps, found by running it that far. */
function replayed(loop: Loop, step: Expr, value: Expr): { isReached: Expr; value: Expr } {
  const { counter, to, states } = loopParts(loop);
  const latest = { variable: newVariable(value.dtype), initial: constant(0, value.dtype), next: value };
  const shortened = serialLoop({ counter, to: plus(step, 1), states: [...states, latest] });
  return { isReached: apply('lt', step, to), value: finalValue(shortened, states.length) };
}

/**
 * WebGL forbids drawing into a texture that the shader reads, and a kernel's loads must all see the buffers as they
 * were before it. So buffers that are read are written last, by way of scratch where the values depend on one of them.
 */
function withoutFeedback(passes: readonly Pass[]): Passes | string {
  const read = new Set(passes.flatMap(buffersReadBy));
  const contested = new Set(passes.map(({ buffer }) => buffer).filter((buffer) => read.has(buffer)));
  const readsContested = (pass: Pass): boolean => buffersReadBy(pass).some((buffer) => contested.has(buffer));
  const [first, last, scratch]: [Pass[], Pass[], Buffer[]] = [[], [], []];
  for (const pass of passes) {
    if (!contested.has(pass.buffer)) first.push(pass);
    else if (!readsContested(pass)) last.push(pass);
    else {
      const buffer = newBuffer(pass.buffer.dtype, pass.span);
      scratch.push(buffer);
      first.push({ ...pass, buffer, start: int(0), offset: 0 });
      last.push({ ...pass, value: load(buffer, itemOf(pass.span)) });
    }
  }
  if (last.some(readsContested))
    return 'a recording decides its own row, which a WebGL shader cannot read as it writes';
  return { passes: [...first, ...last], scratch };
}
