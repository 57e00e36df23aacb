import { LabelError, quote, warn } from '../errors/index.ts';
import { datesWithin } from './by-value.ts';
import { DAY, periodOf } from './dates.ts';
import type { Group } from './group.ts';
import { Slice } from './slice.ts';

/** A label as a number, which a numeral or a date is too. NaN for any other. */
function numberOf(label: unknown): number {
  if (typeof label === 'number' || label instanceof Date) return label.valueOf();
  return typeof label === 'string' && label.trim() !== '' ? Number(label) : NaN;
}

/** In a list, as in pandas, a month is the one label at its start, although alone it is all its dates. */
function warnOfPeriod({ axis }: Group, text: unknown): void {
  const [first, last] = periodOf(text) ?? [0, 0];
  if (last - first < DAY || (datesWithin(axis, text)?.length ?? 0) < 2) return;
  warn(
    `In a list, ${quote(text)} selects only its first date on ${axis.title}. ` +
      'To have whole periods, use between(low, high), or resample.',
    LabelError,
  );
}

/** Warns of a selection by label that is defined, as in LArray, but is nearly always a mistake. */
export function warnOfDoubts(group: Group): void {
  const { axis, key, positional, positions } = group;
  if (positional) return;
  if (!(key instanceof Slice)) {
    if (Array.isArray(key)) warnOfPeriod(group, key[0]);
    const repeated = axis.source.hasRepeats ? group.labels.find((label) => axis.source.isRepeated(label)) : undefined;
    if (repeated === undefined) return;
    warn(
      `${quote(repeated)} occurs more than once on ${axis.title}, and only its last is selected. ` +
        'Select with a mask to get them all, or join them with groupBy.',
      LabelError,
    );
    return;
  }
  if (key.start === null || key.stop === null) return;
  const cure = 'To select by value in any order, use between(low, high).';
  if (positions.length === 0) {
    const inward = Math.sign(key.step ?? 1);
    const [first, last] = [axis.positionOfBound(key.stop, inward), axis.positionOfBound(key.start, -inward)];
    const isReversed = inward * ((last as number) - (first as number)) > 0;
    if (isReversed)
      warn(`${key} is empty, because ${axis.title} has its ends the other way round. ${cure}`, LabelError);
  } else if (!axis.source.isEven) {
    const ends = [0, positions.length - 1].map((i) => numberOf(group.shownAt(i)));
    const stray = group.labels.find(
      (label) => numberOf(label) < Math.min(...ends) || numberOf(label) > Math.max(...ends),
    );
    if (stray !== undefined)
      warn(`${key} holds ${quote(stray)}, because ${axis.title} is not sorted. ${cure}`, LabelError);
  }
}
