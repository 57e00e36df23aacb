import {
  allOfKind,
  apply,
  type Expr,
  extentOf,
  int,
  type Kernel,
  minus,
  newCounter,
  plus,
  replace,
  serialLoop,
  strideOf,
  times,
  type Variable,
} from '../../../compiler/index.ts';

export const VALUES_IN_A_LINE = 16;
/** About what a core's own caches hold. */
const VALUES_IN_CACHE = 2 ** 19;

/** Whether a kernel's reductions read rows that lie along `counter`, and too many of them for the caches. */
export function streamsAlong({ effects }: Kernel, counter: Variable): boolean {
  const loads = allOfKind(allOfKind(effects, 'reduce'), 'load');
  return loads.some(({ buffer, args }) => buffer.length > VALUES_IN_CACHE && strideOf(args[0], counter) === 1);
}

/** Whether a large array lies along `outer`, so that walking `inner` would use one value of each cache line. */
export function isTransposed(effects: readonly Expr[], outer: Variable, inner: Variable): boolean {
  if (extentOf(outer) < VALUES_IN_A_LINE || effects.some((effect) => effect.kind === 'loop')) return false;
  return allOfKind(effects, 'load').some(
    ({ buffer, args: [index] }) =>
      buffer.length > VALUES_IN_CACHE &&
      strideOf(index, outer) === 1 &&
      (strideOf(index, inner) ?? 0) >= VALUES_IN_A_LINE,
  );
}

/** Moves a cache line's worth of `counter` into the innermost loop. Gives the counter of what is left outside. */
export function inTiles(effects: readonly Expr[], counter: Variable): [Variable, Expr[]] {
  const tile = newCounter(Math.ceil(extentOf(counter) / VALUES_IN_A_LINE));
  const within = newCounter(VALUES_IN_A_LINE);
  const first = times(tile, VALUES_IN_A_LINE);
  const to = apply('minimum', minus(int(extentOf(counter)), first), VALUES_IN_A_LINE);
  return [tile, [serialLoop({ counter: within, to, effects: replace(effects, [[counter, plus(first, within)]]) })]];
}
