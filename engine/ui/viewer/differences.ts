import { abs, axis, compute, isfinite, type LabelledArray, nan, onesLike, stack, where } from '../../index.ts';
import { briefly, counted } from '../base/text.ts';
import { arrayOf } from './items.ts';

export interface Tolerance {
  readonly atol: number;
  readonly rtol: number;
}

/** Two items side by side, and how they differ. */
export interface Difference {
  /** Both, along a last axis of their names. */
  readonly pair: LabelledArray;
  /** True in both halves of `pair` where they differ. */
  readonly marks: LabelledArray;
  readonly isSame: boolean;
  /** A few words for the list of items, and a sentence. */
  readonly note: string;
  readonly summary: string;
}

/** Compares two items, either of which may be absent. Labels that only one has count as differences. */
export async function differenceOf(
  items: readonly unknown[],
  names: readonly string[],
  { atol, rtol }: Tolerance,
): Promise<Difference> {
  const present = items.filter((item) => item !== undefined).map(arrayOf);
  if (present.length === 1) return lone(present[0], names[items[0] === undefined ? 1 : 0]);
  const [first, second] = present;
  const hasSameAxes = first.axes.equals(second.axes);
  const aligned = (x: LabelledArray, y: LabelledArray): LabelledArray[] => (hasSameAxes ? [x, y] : x.align(y));
  const [a, b] = aligned(first, second);
  const isText = a.dtype === 'label' || b.dtype === 'label';
  const gap = isText ? undefined : abs(numeric(a).sub(numeric(b)));
  const agrees = a.eq(b).or(a.ne(a).and(b.ne(b)));
  const isClose = gap ? agrees.or(isfinite(gap).and(gap.le(abs(numeric(b)).mul(rtol).add(atol)))) : agrees;
  const [inFirst, inSecond] = aligned(onesLike(first, { dtype: 'float32' }), onesLike(second, { dtype: 'float32' }));
  const differs = isClose.and(inFirst.eq(inSecond)).not();

  const measures = [differs.sum(), ...(gap && differs.size > 0 ? [where(differs, gap, nan).max()] : [])];
  const [count, largest] = (await compute(measures)).map((measure) => measure.item());
  const sides = axis(freeName(differs), names);
  const pair = stack([a.expand(differs.axes), b.expand(differs.axes)], { axes: sides });
  const namesOf = ({ axes }: LabelledArray): string => JSON.stringify(axes.names.toSorted());
  const hasOtherAxes = namesOf(first) !== namesOf(second);
  const sentences = [
    count === 0
      ? `All ${counted(differs.size, 'value')} agree.`
      : `${briefly(count)} of ${counted(differs.size, 'value')} ${count === 1 ? 'differs' : 'differ'}.`,
    largest >= 0 && `The largest difference is ${briefly(largest)}.`,
    hasOtherAxes ? 'Their axes differ.' : !hasSameAxes && 'Their labels differ, and are matched by name.',
  ];
  return {
    pair,
    marks: differs.expand(pair.axes).transpose(...pair.axes),
    isSame: count === 0 && !hasOtherAxes,
    note: count > 0 ? counted(count, 'difference') : hasOtherAxes ? 'other axes' : 'same',
    summary: sentences.filter(Boolean).join(' '),
  };
}

const numeric = (values: LabelledArray): LabelledArray => (values.dtype === 'bool' ? values.astype('int32') : values);

function freeName({ axes }: LabelledArray): string {
  let name = 'array';
  while (axes.has(name)) name += '′';
  return name;
}

function lone(only: LabelledArray, name: string): Difference {
  const pair = stack([only], { axes: axis(freeName(only), [name]) });
  const marks = onesLike(pair, { dtype: 'bool' });
  return { pair, marks, isSame: false, note: `only in ${name}`, summary: `This is only in ${name}.` };
}
