import { cast, commonDType, floatOf, map, type Node, scalar } from '../../graph/index.ts';
import {
  alignNodes,
  Complex,
  contentOf,
  type LabelledArray,
  type NamesOf,
  type Operand,
  operation,
  toArray,
  wrap,
} from '../core.ts';
import { contentOfParts, select } from './apply.ts';
import * as composed from './composed.ts';
import { type ElementwiseOptions, elementwise } from './declare.ts';

// The element-wise functions whose signatures are their own.

/** The bounds of `clip`, each a number or an array. */
export interface ClipOptions<Min = Operand, Max = Operand> extends ElementwiseOptions {
  minval?: Min | null;
  maxval?: Max | null;
}

/** `a` where `condition` holds and `b` elsewhere, all three broadcast by axis name. */
export const where: <Condition extends Operand, A extends Operand, B extends Operand>(
  condition: Condition,
  a: A,
  b: B,
  options?: ElementwiseOptions,
) => LabelledArray<NamesOf<Condition | A | B>> = elementwise('where', 3, ([holds, a, b]) => select(holds, a, b));

/** Raises values to at least `minval`, and lowers them to at most `maxval`. NaN stays NaN. */
export const clip: <X extends Operand, Min extends Operand = never, Max extends Operand = never>(
  x: X,
  options: ClipOptions<Min, Max>,
) => LabelledArray<NamesOf<X | Min | Max>> = elementwise('clip', 1, composed.clip, ['minval', 'maxval']);

/** Splits values into `[fraction, exponent]`, with `x = fraction * 2 ** exponent` and a fraction of size 0.5 up to 1. */
export const frexp = operation(
  'frexp',
  <X extends Operand>(x: X): [fraction: LabelledArray<NamesOf<X>>, exponent: LabelledArray<NamesOf<X>>] => {
    const array = toArray(x);
    const node = composed.realFloat(contentOf(array), 'frexp');
    return [wrap(map('frexpMantissa', node), array.axes), wrap(cast(map('frexpExponent', node), 'int32'), array.axes)];
  },
);

function complexOfParts(re: number, im?: number): Complex;
function complexOfParts<Re extends Operand, Im extends Operand = never>(
  re: Re,
  im?: Im,
): LabelledArray<NamesOf<Re | Im>>;
function complexOfParts(re: unknown, im: unknown = 0): Complex | LabelledArray {
  if (typeof re === 'number' && typeof im === 'number') return new Complex(re, im);
  const { axes, nodes } = alignNodes('complex', [re, im]);
  const dtype = floatOf(commonDType(nodes));
  const part = (x: Node | number): Node => (typeof x === 'number' ? scalar(x, dtype) : cast(x, dtype));
  return wrap(contentOfParts(part(nodes[0]), part(nodes[1])), axes);
}

/** A complex number from its parts; or, where a part is an array, a complex array (complex64 from float32). */
export const complex = operation('complex', complexOfParts);
