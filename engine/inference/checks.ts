import { describeValue, LabelledArray, nodeOf } from '../array/index.ts';
import { ArgumentError, AxisError, LimitError, listOf, ModelError } from '../errors/index.ts';
import { cast, discreteDrawBetween, floatOf, type Node } from '../graph/index.ts';

export function floatNodeOf(array: LabelledArray): Node {
  const node = nodeOf(array, 'A gradient');
  return cast(node, floatOf(node.dtype));
}

/** Gives what a user's function returned, if that is an array with no axes but the `allowed` ones. */
export function scalarResult(what: string, result: unknown, allowed: readonly string[] = []): LabelledArray {
  if (!(result instanceof LabelledArray)) {
    throw new ArgumentError(`${what} must be a 0-d array, not ${describeValue(result)}.`);
  }
  const extra = result.axes.displayNames.filter((name) => !allowed.includes(name));
  if (extra.length === 0) return result;
  throw new AxisError(
    `${what} must be 0-d, but has the ${extra.length > 1 ? 'axes' : 'axis'} ${listOf(extra)}. Reduce it with sum.`,
  );
}

export function refuseDiscreteDraws(name: string, source: Node, output: Node): void {
  const draw = discreteDrawBetween(source, output);
  if (!draw) return;
  throw new ModelError(
    `There is no derivative by ${name}: it acts through a discrete draw, ${draw.op.replace('Draw', '')}. ` +
      "Use the draw's mean, or a normal approximation to it.",
  );
}

/** Gives `value` if it is a number strictly between 0 and `limit`, or absent. */
export function checkPositive(what: string, value: unknown, limit = Infinity): number | undefined {
  if (value === undefined || (typeof value === 'number' && value > 0 && value < limit)) return value;
  const below = limit < Infinity ? ` and below ${limit}` : '';
  throw new ArgumentError(`${what} must be a number above 0${below}, not ${describeValue(value)}.`);
}

/** Browsers refuse longer typed arrays, and Wasm has room for little more. */
const MOST_BYTES = 2 ** 31;

export function checkBytes(what: string, bytes: number, cure: string): void {
  if (bytes <= MOST_BYTES) return;
  const gigabytes = (count: number): string => `${Number((count / 1e9).toPrecision(3))} GB`;
  throw new LimitError(
    `${what} would take ${gigabytes(bytes)} of memory; the limit is ${gigabytes(MOST_BYTES)}. ${cure}`,
  );
}
