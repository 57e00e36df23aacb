import { type Axis, axis, type BackendChoice, type LabelledArray, type Slice, slice } from '../../index.ts';
import { counted } from '../base/text.ts';
import { isEven, isNumeric, isTime, orderOf, type Ruler, rulerOf, shortLabelOf, valuesOf } from './ruler.ts';

/** Some series over one ruler. */
export interface Layer {
  readonly x: Ruler;
  readonly names: string[];
  readonly values: ArrayLike<number>[];
  /** The series go by one axis of numbers or dates. */
  readonly isOrdered: boolean;
  /** What has been left out. */
  readonly omissions: string[];
}

export interface LayerOptions {
  readonly areBars?: boolean;
  /** Leaves labels that don't rise as they are. */
  readonly keepsOrder?: boolean;
  /** Past these, every nth is drawn. */
  readonly most?: { readonly series: number; readonly values: number };
  readonly backend?: BackendChoice;
}

const MOST = { series: 100, values: 5e5 };
const MOST_BARS = { series: 100, values: 2000 };

export const stepFor = (length: number, most: number): number => Math.max(1, Math.ceil(length / most));
export const every = (step: number): Slice<number> => slice(null, null, step);
export const thinned = (step: number, noun: string): string[] => (step > 1 ? [`one ${noun} in ${step}`] : []);

/** Each combination of the labels of the axes other than `x` is a series. */
export async function layerOf(source: LabelledArray, x: Axis, options: LayerOptions): Promise<Layer> {
  const { areBars = false, most = areBars ? MOST_BARS : MOST, backend } = options;
  const at = source.axes.list.indexOf(x);
  const others = source.axes.list.filter((_, i) => i !== at);
  const count = source.size / x.length;
  const skip = stepFor(count, most.series);
  const shown = Math.ceil(count / skip);
  const step = stepFor(x.length, most.values / shown);
  const rest = [...source.shape.keys()].filter((i) => i !== at);
  const whole = source.transpose(...rest, at).reshape([axis(count), x]);
  const few = skip * step > 1 ? whole.isel(every(skip), every(step)) : whole;
  // Bars stand side by side in the order given, unless that would hide gaps in time.
  const byPosition = areBars && !isTime(x);
  const order = byPosition || options.keepsOrder ? undefined : orderOf(few.axis(1), !areBars);
  const matrix = order ? few.take(order, { axis: 1 }) : few;
  const values = areBars ? valuesOf(matrix.axis(1)) : undefined;
  const flat = await matrix.data({ backend });
  const [, length] = matrix.shape;
  const long = others.filter((each) => each.length > 1);
  return {
    x: rulerOf(matrix.axis(1), byPosition || (areBars && (!values || length < 3 || isEven(values)))),
    names: Array.from({ length: shown }, (_, i) => nameOf(others, i * skip)),
    values: Array.from({ length: shown }, (_, i) => flat.subarray(i * length, (i + 1) * length)),
    isOrdered: long.length === 1 && isNumeric(long[0]),
    omissions: [...(skip > 1 ? [`${shown} of ${counted(count, 'line')}`] : []), ...thinned(step, 'point')],
  };
}

/** A bare number says little, so it comes after its axis's name. */
function nameOf(axes: readonly Axis[], combination: number): string {
  let rest = combination;
  const parts = axes.toReversed().map((each) => {
    const label = shortLabelOf(each, rest % each.length);
    rest = Math.floor(rest / each.length);
    return each.iswildcard && each.length === 1 ? '' : isNumeric(each) && each.name ? `${each.name} ${label}` : label;
  });
  return parts.reverse().filter(Boolean).join(' · ');
}
