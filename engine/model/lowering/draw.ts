/** What a draw in a rule evaluates to. */
import { alignOperands, type LabelledArray, nodeOf, toArray, wrap } from '../../array/index.ts';
import type { AxisCollection, AxisRef } from '../../axes/index.ts';
import { AxisError } from '../../errors/index.ts';
import {
  arrange,
  broadcast,
  draw,
  elementNumbers,
  isWide,
  literal,
  map,
  multinomial,
  type Node,
  type RandomKey,
  randomKey,
  range,
  reduce,
  reshape,
  sizeOf,
} from '../../graph/index.ts';
import { LAWS, type LawName, type Stream } from '../definition/laws.ts';
import { toPrecision } from '../definition/precision.ts';
import type { TermOf } from '../definition/terms.ts';
import type { Context, Frame } from './replay.ts';
import type { Bindings } from './setting.ts';
import type { Numbering } from './sweep.ts';

/** `axis` is the one along which a multinomial draw shares its count out. */
const MEANS: Record<LawName, (parameters: Node[], axis: number) => Node | number> = {
  normal: () => 0,
  uniform: () => 0.5,
  bernoulli: ([p]) => p,
  poisson: ([rate]) => rate,
  binomial: ([n, p]) => map('mul', n, p),
  exponential: ([rate]) => map('div', 1, rate),
  gamma: ([shape, rate]) => map('div', shape, rate),
  negativeBinomial: ([mean]) => mean,
  multinomial: ([n, p], axis) => map('div', map('mul', n, p), reshape(reduce('sum', p, [axis]), p.shape.with(axis, 1))),
};

export const keyOf = ({ seedWords }: Bindings, stream: number, step?: Node): RandomKey =>
  randomKey([nodeOf(seedWords[0]), nodeOf(seedWords[1])], stream, step);

/** One draw for each element of the history and of the arguments. */
export function drawFor(term: TermOf<'draw'>, args: readonly unknown[], context: Context, frame: Frame): LabelledArray {
  const { law } = term;
  const { history, id } = term.stream as Stream;
  const own = context.axes.get(history) as AxisCollection;
  const dtype = isWide(context.system.equation(history).dtype ?? context.dtype) ? 'float64' : context.dtype;
  const arrays = args
    .slice(0, law === 'multinomial' ? 2 : undefined)
    .map((arg) => toPrecision(toArray(arg, own), dtype));
  const { axes, contents } = alignOperands([wrap(broadcast(literal(0, dtype), own.shape), own), ...arrays]);
  const parameters = contents.slice(1, 1 + LAWS[law].length).map(({ nodes }) => nodes[0]);
  const along = law === 'multinomial' ? categoryAxis(arrays, args[2] as AxisRef, axes) : -1;
  if (frame.isNoiseFree) {
    return wrap(map('add', broadcast(literal(0, dtype), axes.shape), MEANS[law](parameters, along)), axes);
  }
  const key = keyOf(context, id, frame.firing ?? frame.index);
  const elements = numbered(axes, own.length, context.numberings.get(history) as Numbering);
  if (law !== 'multinomial') return wrap(draw(law, key, elements, parameters, dtype), axes);
  return wrap(multinomial(key, elements, parameters[0], parameters[1], along, dtype), axes);
}

function categoryAxis([n, p]: readonly LabelledArray[], ref: AxisRef, axes: AxisCollection): number {
  const axis = p.axis(ref);
  if (!n.axes.has(axis)) return axes.index(axis);
  throw new AxisError(`multinomial shares n out along the ${axis.title}, so n can't have that axis.`);
}

/** Elements are numbered by the history's `own` axes, then by the member of the sweep, then by any further axes. */
function numbered({ shape }: AxisCollection, own: number, { position, count }: Numbering): Node {
  const rank = shape.length;
  const numbersAlong = (start: number, end: number): Node =>
    start === end
      ? literal(0, 'int32')
      : arrange(elementNumbers(shape.slice(start, end)), rank, range(rank).slice(start, end));
  const first =
    own === 0 ? nodeOf(position) : map('add', map('mul', numbersAlong(0, own), nodeOf(count)), nodeOf(position));
  if (own === rank) return first;
  return map('add', map('mul', first, literal(sizeOf(shape.slice(own)), 'int32')), numbersAlong(own, rank));
}
