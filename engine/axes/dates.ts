/** Dates as text, in ISO 8601's forms from `'2020'` to `'2020-03-15T12:30:00.000Z'`. With no zone, the text is in UTC. */
const ISO_DATE =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,3}))?)?(Z|[-+]\d\d:\d\d)?)?)?)?$/;
/** A half-year, quarter, month or ISO week as statisticians write it: `'2020-S1'`, `'2020Q2'`, `'2020M03'`, `'2020-W15'`. */
const PART_OF_YEAR = /^(\d{4})[- ]?([SQMW])(\d\d?)$/;
const MONTHS_IN: Readonly<Record<string, number>> = { S: 6, Q: 3, M: 1 };

export const DAY = 86_400_000;

type Period = [first: number, last: number];

/** The first and last millisecond of the year, part of a year or day that a text names. A time of day is one instant. */
export function periodOf(text: unknown): Period | undefined {
  if (typeof text !== 'string') return undefined;
  const match = ISO_DATE.exec(text);
  if (!match) return partOfYear(text);
  const [, year, month, day, hour, minute = '00', second = '00', fraction = '0', zone = 'Z'] = match;
  const date = `${year}-${month ?? '01'}-${day ?? '01'}`;
  const first = Date.parse(`${date}T${hour ?? '00'}:${minute}:${second}.${fraction.padEnd(3, '0')}${zone}`);
  const next = new Date(date);
  // Engines take 30 February for a day in March.
  if (Number.isNaN(first) || next.getUTCDate() !== Number(day ?? 1)) return undefined;
  if (hour) return [first, first];
  if (day) return [first, first + DAY - 1];
  return [first, next.setUTCMonth(next.getUTCMonth() + (month ? 1 : 12)) - 1];
}

function partOfYear(text: string): Period | undefined {
  const [, year, unit, count] = PART_OF_YEAR.exec(text) ?? [];
  if (!year) return undefined;
  const dayOf = (month: number, day = 1): number => new Date(0).setUTCFullYear(Number(year), month, day);
  const isInYear = (time: number): boolean => time >= dayOf(0) && time < dayOf(12);
  if (unit === 'W') {
    // Week 1 has the 4th of January, and a week belongs to the year of its Thursday.
    const monday = dayOf(0, 7 * Number(count) - 3 - ((new Date(dayOf(0, 4)).getUTCDay() + 6) % 7));
    return isInYear(monday + 3 * DAY) ? [monday, monday + 7 * DAY - 1] : undefined;
  }
  const [first, next] = [Number(count) - 1, Number(count)].map((n) => dayOf(n * MONTHS_IN[unit]));
  return isInYear(first) ? [first, next - 1] : undefined;
}

/** Whether a text may be a financial year or a season, as `'2010-11'` is, rather than a month. */
const isSeason = (text: string): boolean => text.slice(4) === `-${String(Number(text.slice(0, 4)) + 1).slice(2)}`;

/** The start of each period, if the labels are all text that names days, or all weeks, all months and so on. */
export function periodStarts(labels: readonly unknown[]): number[] | undefined {
  const starts: number[] = [];
  let [shortest, longest] = [Infinity, 0];
  for (const label of labels) {
    const period = periodOf(label);
    if (!period) return undefined;
    starts.push(period[0]);
    const days = Math.max((period[1] - period[0]) / DAY, 1);
    [shortest, longest] = [Math.min(shortest, days), Math.max(longest, days)];
  }
  // Four digits alone may be any number.
  const isOfOneKind = starts.length > 0 && longest < 1.5 * shortest && longest < 360;
  return isOfOneKind && !(labels.length > 1 && (labels as string[]).every(isSeason)) ? starts : undefined;
}

/** A date itself, or the start of what a text names. */
export function dateOf(value: unknown): Date | undefined {
  if (value instanceof Date) return value;
  const period = periodOf(value);
  return period && new Date(period[0]);
}
