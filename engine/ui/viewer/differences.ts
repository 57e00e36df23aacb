import { abs, axis, compute, isfinite, LabelledArray, nan, onesLike, stack, where } from '../../index.ts';
import { counted } from '../base/text.ts';
import { arrayOf, itemsOf, type Viewable } from './items.ts';
import { resultText } from './numbers.ts';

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

/** The items to compare, by name. Two lone arrays go together whatever their names, which are often those of their files. */
export function pairsOf(a: Viewable | undefined, b: Viewable | undefined): [name: string, items: unknown[]][] {
  const sides = [a, b].map(itemsOf);
  const names = [...new Set(sides.flatMap((items) => [...items.keys()]))];
  const lone = sides.map((items) => items.size === 1 && [...items.values()][0]);
  if (lone.every((item) => item instanceof LabelledArray)) return [[names.join(' / '), lone]];
  return names.map((name) => [name, sides.map((items) => items.get(name))]);
}

/** Compares two items, either of which may be absent. Values that only one has count as differences. */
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
  const isShared = inFirst.eq(inSecond);
  // Joining the labels makes cells that neither side has, and a long table has NaN for the rows that it lacks.
  const counts = isShared.or(inFirst.eq(1).and(a.eq(a))).or(inSecond.eq(1).and(b.eq(b)));
  const differs = counts.and(isClose.and(isShared).not());

  const gaps = gap && differs.size > 0 ? where(differs, gap, nan) : undefined;
  const widest = gaps ? [gaps.max(), where(gaps.eq(gaps.max()), abs(numeric(a)).add(abs(numeric(b))), nan).max()] : [];
  const measures = await compute([differs.sum(), counts.expand(differs.axes).sum(), ...widest]);
  const [count, total, largest, scale] = measures.map((measure) => measure.item());
  const dtype = a.dtype === 'float32' ? a.dtype : b.dtype;
  const sides = axis(freeName(differs), names);
  const pair = stack([a.expand(differs.axes), b.expand(differs.axes)], { axes: sides });
  const namesOf = ({ axes }: LabelledArray): string => JSON.stringify(axes.names.toSorted());
  const hasOtherAxes = namesOf(first) !== namesOf(second);
  const hasOtherLabels = present.some(({ size }) => size !== differs.size);
  const sentences = [
    count === 0
      ? `All ${counted(total, 'value')} agree.`
      : `${count.toLocaleString('en-US')} of ${counted(total, 'value')} ${count === 1 ? 'differs' : 'differ'}.`,
    largest >= 0 && `The largest difference is ${resultText(largest, scale, dtype)}.`,
    hasOtherAxes ? 'Their axes differ.' : !hasSameAxes && 'Their labels differ, and are matched by name.',
  ];
  return {
    pair,
    marks: differs.expand(pair.axes).transpose(...pair.axes),
    isSame: count === 0 && !hasOtherAxes && !hasOtherLabels,
    note:
      count > 0 ? counted(count, 'difference') : hasOtherAxes ? 'other axes' : hasOtherLabels ? 'other labels' : 'same',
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
