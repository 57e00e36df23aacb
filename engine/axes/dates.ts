/** Dates as text, in ISO 8601's forms from `'2020'` to `'2020-03-15T12:30:00.000Z'`. With no zone, the text is in UTC. */
const ISO_DATE =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,3}))?)?(Z|[-+]\d\d:\d\d)?)?)?)?$/;

export const DAY = 86_400_000;

/** The first and last millisecond of the year, month or day that a text names. A time of day is one instant. */
export function periodOf(text: unknown): [first: number, last: number] | undefined {
  const match = typeof text === 'string' ? ISO_DATE.exec(text) : null;
  if (!match) return undefined;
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

/** A date itself, or the start of what a text names. */
export function dateOf(value: unknown): Date | undefined {
  if (value instanceof Date) return value;
  const period = periodOf(value);
  return period && new Date(period[0]);
}
