import { LabelledArray, wrap } from '../array/index.ts';
import { Axis, AxisCollection, IntegerRange } from '../axes/index.ts';
import { ArgumentError, AxisError, LimitError, quote } from '../errors/index.ts';
import { allocate, data, type HostArray, type RealDType, range, stridesOf } from '../graph/index.ts';
import { evaluateSync } from '../runtime/index.ts';
import type { Space } from '../solvers/index.ts';
import { spreadOver, type Unknown, type Unknowns } from './target.ts';

/** The most values that a fit or a posterior may hold. */
const MOST_VALUES = 2 ** 27;

/** The least and greatest value of an unknown, with words for where they come from. */
export interface Range {
  readonly ends: readonly [lower: unknown, upper: unknown];
  readonly words: string;
  /** Whether the ends themselves are out of range. */
  readonly isOpen?: boolean;
}

/** How many numbers one member has to find. */
export const countOf = ({ unknowns }: Unknowns): number => unknowns.reduce((count, { own }) => count + own.size, 0);

export function checkTotal(what: string, count: number, most = MOST_VALUES): void {
  if (count > most) throw new LimitError(`${what} come to ${count}; the limit is ${most}.`);
}

/** Lays each member's unknowns end to end, as the solvers take them, having checked where they start. */
export function spacesOf(target: Unknowns, rangeOf: (unknown: Unknown) => Range): Space[] {
  const [members, size] = [target.members.size, countOf(target)];
  const zeros = (): number[] => new Array(size).fill(0);
  const spaces = range(members).map(() => ({ start: zeros(), lower: zeros(), upper: zeros(), scales: zeros() }));
  let offset = 0;
  for (const unknown of target.unknowns) {
    const { name, given, own, free } = unknown;
    const { ends, words, isOpen } = rangeOf(unknown);
    for (const end of ends) checkAxesOf(words, end, name, free.axes);
    const [starts, lowers, uppers] = [given, ...ends].map((x) => valuesOver(x, free.axes));
    starts.forEach((x, at) => {
      const [lower, upper] = [lowers[at], uppers[at]];
      if (!(lower <= upper)) {
        throw new ArgumentError(
          `${quote(name)} can have no value${placeOf(free.axes, at)} inside ${words}, from ${lower} to ${upper}.`,
        );
      }
      if (!Number.isFinite(x) || !(isOpen ? lower < x && x < upper : lower <= x && x <= upper)) {
        const fault = Number.isFinite(x) ? `is not inside ${words}, from ${lower} to ${upper}` : 'is not finite';
        throw new ArgumentError(
          `${quote(name)} starts at ${x}${placeOf(free.axes, at)}, which ${fault}. Set another start in params.`,
        );
      }
      const [space, i] = [spaces[at % members], offset + Math.floor(at / members)];
      [space.start[i], space.lower[i], space.upper[i]] = [x, lower, upper];
    });
    for (const { start, scales } of spaces) {
      const squares = start.slice(offset, offset + own.size).reduce((sum, x) => sum + x * x, 0);
      scales.fill(Math.sqrt(squares / own.size) || 1, offset, offset + own.size);
    }
    offset += own.size;
  }
  return spaces;
}

/** Refuses a part of a param's prior or bounds that has an axis which the param lacks. */
export function checkAxesOf(what: string, part: unknown, name: string, axes: AxisCollection): void {
  const extra = part instanceof LabelledArray && part.axes.names.find((each) => each && !axes.names.includes(each));
  if (!extra) return;
  throw new AxisError(`${quote(name)} lacks the axis ${quote(extra)} of ${what}. Give it a start with that axis.`);
}

function valuesOver(value: unknown, axes: AxisCollection): HostArray {
  if (typeof value === 'number') return new Float64Array(axes.size).fill(value);
  return evaluateSync([spreadOver(value, axes, 'float64')])[0];
}

/** " at age 3, sex 'f'" for a flat position, or '' where there are no axes. */
export function placeOf(axes: AxisCollection, at: number): string {
  const strides = stridesOf(axes.shape);
  const labels = axes.list.map(
    (axis, i) => `${axes.displayNames[i]} ${quote(axis.labelAt(Math.floor(at / strides[i]) % axis.length))}`,
  );
  return labels.length > 0 ? ` at ${labels.join(', ')}` : '';
}

/** "'z' at school 3" for a position among one member's unknowns. */
export function nameAt({ unknowns }: Unknowns, position: number): string {
  let [i, rest] = [0, position];
  while (rest >= unknowns[i].own.size) rest -= unknowns[i++].own.size;
  return quote(unknowns[i].name) + placeOf(unknowns[i].own, rest);
}

/** An array of the values that `valueAt` gives for each flat position. */
export function tabulate(axes: readonly Axis[], dtype: RealDType, valueAt: (at: number) => number): LabelledArray {
  const { shape, size } = new AxisCollection(axes);
  return wrap(
    data(
      allocate(dtype, size).map((_, at) => valueAt(at)),
      shape,
      dtype,
    ),
    axes,
  );
}

/** The way back: an array for each unknown, with the `leading` axes, its own, and the members'. */
export function unpack(
  { unknowns, members, dtype }: Unknowns,
  leading: readonly Axis[],
  valueAt: (row: number, i: number, member: number) => number,
): Record<string, LabelledArray> {
  let end = 0;
  const entries = unknowns.map(({ name, own }) => {
    const [offset, size, count] = [end, own.size, members.size];
    end += size;
    const values = tabulate([...leading, ...own, ...members], dtype, (at) => {
      const rest = Math.floor(at / count);
      return valueAt(Math.floor(rest / size), offset + (rest % size), at % count);
    });
    return [name, values];
  });
  return Object.fromEntries(entries);
}

export const countingAxis = (name: string, length: number): Axis => new Axis(name, new IntegerRange(length));
