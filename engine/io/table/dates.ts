import { dateOf } from '../../axes/index.ts';
import { ArgumentError, FormatError, quote } from '../../errors/index.ts';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** As in POSIX, `69` to `99` are in the twentieth century. */
const PIVOT_YEAR = 69;

const TOKENS: Readonly<Record<string, string>> = {
  YYYY: String.raw`(?<year>\d{4})`,
  YY: String.raw`(?<year>\d\d)`,
  MMMM: '(?<monthName>[a-z]{3,9})',
  MMM: '(?<monthName>[a-z]{3,9})',
  MM: String.raw`(?<month>\d\d?)`,
  M: String.raw`(?<month>\d\d?)`,
  DD: String.raw`(?<day>\d\d?)`,
  D: String.raw`(?<day>\d\d?)`,
  WW: String.raw`(?<week>\d\d?)`,
  W: String.raw`(?<week>\d\d?)`,
  Q: '0?(?<quarter>[1-4])',
  S: '0?(?<semester>[12])',
  HH: String.raw`(?<hour>\d\d?)`,
  H: String.raw`(?<hour>\d\d?)`,
  mm: String.raw`(?<minute>\d\d)`,
  ss: String.raw`(?<second>\d\d)`,
  A: '(?<half>[ap])m',
};
const TOKEN = new RegExp(String.raw`\[([^\]]*)\]|${Object.keys(TOKENS).join('|')}|[^]`, 'g');
const escaped = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');

/** Reads text in a format such as `'M/D/YYYY'` as a date in UTC. Text in square brackets stands for itself. */
export function dateReader(format: string): (text: string) => Date | undefined {
  const source = format.replace(TOKEN, (token, literal) => TOKENS[token] ?? escaped(literal ?? token));
  const fields = source.match(/\(\?<\w+>/g) ?? [];
  if (!source.includes('(?<year>') || new Set(fields).size < fields.length) {
    throw new ArgumentError(
      `dateFormat must have a year and no field twice, as in 'M/D/YYYY' or 'DD.MM.YY HH:mm', but is ${quote(format)}.`,
    );
  }
  if (source.includes('(?<week>') && fields.length > 2)
    throw new ArgumentError(`A dateFormat with a week has a year and nothing else, but it is ${quote(format)}.`);
  const pattern = new RegExp(`^${source}$`, 'i');
  return (text) => {
    const found = pattern.exec(text)?.groups;
    if (!found) return undefined;
    const { year, monthName, semester = 1, week, day = 1, half, minute = 0, second = 0 } = found;
    const century = year.length > 2 ? 0 : Number(year) < PIVOT_YEAR ? 2000 : 1900;
    if (week) return dateOf(`${century ? century + Number(year) : year}-W${week}`);
    const { quarter = 2 * Number(semester) - 1 } = found;
    const clock = Number(found.hour ?? 0);
    if (half && (clock < 1 || clock > 12)) return undefined;
    const hour = half ? (clock % 12) + (/p/i.test(half) ? 12 : 0) : clock;
    const month = monthName
      ? MONTHS.findIndex((name) => name.startsWith(monthName.toLowerCase()))
      : Number(found.month ?? 3 * Number(quarter) - 2) - 1;
    const date = new Date(Date.UTC(2000, 0, 1, hour, Number(minute), Number(second)));
    date.setUTCFullYear(century + Number(year), month, Number(day));
    const isReal = date.getUTCMonth() === month && hour < 24 && Number(minute) < 60 && Number(second) < 60;
    return isReal ? date : undefined;
  };
}

const SPELT_DATE = /^(\d{1,4}|[a-z]{3,9})([-/. ])(\d\d?|[a-z]{3,9})(\2|, )(\d{1,4})( \d\d?:\d\d(:\d\d)?( [ap]m)?)?$/i;

/** The formats that a text has the shape of. */
function formatsOf(text: string): string[] {
  const [, a, first, b, second, c, time, seconds, half] = SPELT_DATE.exec(text) ?? [];
  if (!a) return [];
  const year = c.length > 2 ? 'YYYY' : 'YY';
  const isName = (part: string): boolean => !/\d/.test(part);
  let orders = [`M D ${year}`, `D M ${year}`];
  if (isName(a)) orders = isName(b) ? [] : [`MMM D ${year}`];
  else if (a.length === 4) orders = [`YYYY ${isName(b) ? 'MMM' : 'M'} D`];
  else if (isName(b)) orders = [`D MMM ${year}`];
  const clock = time ? ` H:mm${seconds ? ':ss' : ''}${half ? ' A' : ''}` : '';
  return orders.map((order) => order.replace(/ (\w+) /, `${first}$1${second}`) + clock);
}

export const isDate = (text: string): boolean =>
  /^\d{4}-\d\d-\d\d(?:$|[T ]\d)/.test(text) || formatsOf(text).some((format) => dateReader(format)(text));

const PERIOD = /^(?:[XYF]|YR)?(?:1[5-9]|2[01])\d\d(?:[-_ ]?[QMSHW]\d\d?|[-/]\d\d(?:\d\d)?| \[YR\d{4}\])?$/;

/** Whether text names a year, a part of one, or a day, in one of the ways that publishers do. */
export const isPeriod = (text: string): boolean => PERIOD.test(text) || isDate(text);

/**
 * The dates that the labels of an axis spell, in `format` or else in the only one that fits them all. Undefined if they
 * are not dates. A blank label stays as it is.
 */
export function parseDates(
  texts: readonly string[],
  format: string | undefined,
  where: string,
): (Date | '')[] | undefined {
  const formats = format ? [format] : formatsOf(texts.find(Boolean) ?? '');
  const readings = formats.map((own) => {
    const read = dateReader(own);
    return texts.map((text) => (text === '' ? text : read(text)));
  });
  const whole = readings.filter((dates): dates is (Date | '')[] => !dates.includes(undefined));
  const differing = whole[1]?.findIndex((date, i) => Number(date) !== Number(whole[0][i])) ?? -1;
  if (differing >= 0) {
    throw new FormatError(
      `${where}: the date ${quote(texts[differing])} can be read in two ways, and no other tells which. ` +
        `Pass dateFormat: '${formats[0]}' or dateFormat: '${formats[1]}'.`,
    );
  }
  if (whole.length > 0) return whole[0].some(Boolean) ? whole[0] : undefined;
  const counts = readings.map((dates) => dates.filter(Boolean).length);
  const best = counts.indexOf(Math.max(...counts));
  // Among codes such as 1.1.1 and 1.1.2, a few like 1.1.10 have the shape of a date by chance.
  const least = format ? 1 : texts.filter(Boolean).length / 2;
  if (!(counts[best] > 0 && counts[best] >= least)) return undefined;
  throw new FormatError(
    `${where}: ${quote(texts[readings[best].indexOf(undefined)])} is not a date of the form ${quote(formats[best])}, ` +
      'as other labels are. Check dateFormat, or leave out that label.',
  );
}
