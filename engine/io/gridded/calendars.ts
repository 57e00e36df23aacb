import type { Label } from '../../axes/index.ts';

// Times as the CF conventions define them, in section 4.4.

const DAY = 86_400_000;
const UNITS: readonly [spelling: RegExp, milliseconds: number][] = [
  [/^weeks?$/, 7 * DAY],
  [/^(?:days?|d)$/, DAY],
  [/^(?:hours?|hrs?|h)$/, 3_600_000],
  [/^(?:minutes?|mins?)$/, 60_000],
  [/^(?:seconds?|secs?|s)$/, 1000],
  [/^(?:milliseconds?|msecs?|ms)$/, 1],
  [/^(?:microseconds?|us)$/, 1e-3],
  [/^(?:nanoseconds?|ns)$/, 1e-6],
];
const SINCE =
  /^(\w+) +since +(-?\d{1,4})(?:-(\d\d?)(?:-(\d\d?))?)?(?:[t ]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)? *(?:z|utc|gmt|([-+]?)(\d\d?)(?::?(\d\d))?)?$/;

type Day = [year: number, month: number, day: number];

/** Numbers the days of a calendar. Months and days count from 1. */
interface Calendar {
  numberOf(day: Day): number;
  /** Absent where the numbers are those of `Date`, and the times real ones. */
  dayOf?(number: number): Day;
}

const gregorian = ([year, month, day]: Day): number => new Date(0).setUTCFullYear(year, month - 1, day) / DAY;

/** A calendar that repeats after the given months, of which the first starts year 0, on day number `start`. */
function cyclic(months: readonly number[], start = 0): Required<Calendar> {
  const before = (month: number): number => months.slice(0, month).reduce((sum, length) => sum + length, 0);
  const [years, days] = [months.length / 12, before(months.length)];
  return {
    numberOf([year, month, day]) {
      const cycle = Math.floor(year / years);
      return start + cycle * days + before(12 * (year - cycle * years) + month - 1) + day - 1;
    },
    dayOf(number) {
      const cycle = Math.floor((number - start) / days);
      let [month, day] = [0, number - start - cycle * days];
      while (day >= months[month]) day -= months[month++];
      return [cycle * years + Math.floor(month / 12), (month % 12) + 1, day + 1];
    },
  };
}

const yearOf = (february: number): number[] => [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

function calendarNamed(name: string): Calendar | undefined {
  const julian = cyclic([29, 28, 28, 28].flatMap(yearOf), gregorian([0, 1, 1]) - 2);
  switch (name) {
    case 'standard':
    case 'gregorian':
      return {
        numberOf: (day) => (gregorian(day) < gregorian([1582, 10, 15]) ? julian.numberOf(day) : gregorian(day)),
      };
    case 'proleptic_gregorian':
      return { numberOf: gregorian };
    case 'julian':
      return julian;
    case 'noleap':
    case '365_day':
      return cyclic(yearOf(28));
    case 'all_leap':
    case '366_day':
      return cyclic(yearOf(29));
    case '360_day':
      return cyclic(new Array(12).fill(30));
    default:
      return undefined;
  }
}

export const isTimeUnit = (units: unknown): units is string =>
  typeof units === 'string' && /^\s*\w+ +since /i.test(units);

/**
 * Turns counts of `units` into dates, or into text such as `2001-02-30` in a calendar with days that `Date` lacks.
 * Undefined if they have no one meaning, as months have none in a calendar whose months differ.
 */
export function timeDecoder(units: string, calendarName: string): ((count: number) => Label) | undefined {
  const name = calendarName.trim().toLowerCase();
  const calendar = calendarNamed(name);
  const [, unit, year, month = 1, day = 1, hour = 0, minute = 0, second = 0, sign, zoneHour = 0, zoneMinute = 0] =
    SINCE.exec(units.trim().toLowerCase()) ?? [];
  const step = name === '360_day' && /^months?$/.test(unit) ? 30 * DAY : UNITS.find(([own]) => own.test(unit))?.[1];
  if (!calendar || !step || Number(month) < 1 || Number(month) > 12) return undefined;
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHour) + Number(zoneMinute));
  const clock = 60_000 * (60 * Number(hour) + Number(minute) - zone) + 1000 * Number(second);
  const origin = calendar.numberOf([Number(year), Number(month), Number(day)]) * DAY + clock;
  const hasOnlyRealDays = name === 'noleap' || name === '365_day';
  return (count) => {
    const time = Math.round(origin + count * step);
    if (Number.isNaN(new Date(time).valueOf())) return Number.NaN;
    if (!calendar.dayOf) return new Date(time);
    const own = calendar.dayOf(Math.floor(time / DAY));
    const rest = time - Math.floor(time / DAY) * DAY;
    if (hasOnlyRealDays) return new Date(gregorian(own) * DAY + rest);
    const date = own.map((part, i) => String(part).padStart(i === 0 ? 4 : 2, '0')).join('-');
    return rest === 0
      ? date
      : date +
          new Date(rest)
            .toISOString()
            .slice(10)
            .replace(/(?:\.000)?Z/, '');
  };
}
