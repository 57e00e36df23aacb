import { isFloat, literal, map, type Node, type RealDType } from '../../graph/index.ts';
import {
  apply,
  type Expr,
  finalValue,
  minus,
  newVariable,
  plus,
  type SerialLoop,
  serialLoop,
  times,
} from '../ir/index.ts';

const BLOCK_BITS = 9;

const leastNormal = (dtype: RealDType): number => (dtype === 'float32' ? 2 ** -126 : 2 ** -1022);

/**
 * The same loop in blocks of 512 steps, after each of which subnormal state becomes zero. A decay never rounds its way
 * out of the subnormals, where some processors are a hundred times slower, and Wasm can't turn them off. Blocks are
 * counted from the run's index 0, which is `start` steps back, so how the run is sliced changes nothing.
 */
export function flushingSubnormals(loop: Required<Omit<SerialLoop, 'again'>>, start: Expr): Expr {
  const block = newVariable('int32');
  const blockOf = (step: Expr): Expr => apply('shiftRight', plus(start, step), BLOCK_BITS);
  const begins = minus(times(block, 2 ** BLOCK_BITS), start);
  const ends = plus(begins, 2 ** BLOCK_BITS);
  const held = loop.states.map(({ variable }) => newVariable(variable.dtype));
  const steps = serialLoop({
    ...loop,
    from: apply('maximum', loop.from, begins),
    to: apply('minimum', loop.to, ends),
    states: loop.states.map((state, i) => ({ ...state, initial: held[i] })),
  });
  const isWhole = apply('le', ends, loop.to);
  return serialLoop({
    counter: block,
    from: blockOf(loop.from),
    to: plus(blockOf(plus(loop.to, -1)), 1),
    states: loop.states.map(({ initial }, i) => ({
      variable: held[i],
      initial,
      next: flushed(finalValue(steps, i), isWhole),
    })),
    effects: [steps],
  });
}

function flushed(x: Expr, when: Expr): Expr {
  if (!isFloat(x.dtype)) return x;
  const isSubnormal = apply('lt', apply('abs', x), leastNormal(x.dtype));
  return apply('where', apply('and', when, isSubnormal), apply('mul', x, 0), x);
}

/** For state in memory, where a test at every step is cheap beside the loads and stores. */
export function withoutSubnormals(x: Node): Node {
  if (!isFloat(x.dtype)) return x;
  return map('where', map('lt', map('absolute', x), literal(leastNormal(x.dtype), x.dtype)), literal(0, x.dtype), x);
}
