import type { Metadata } from '../../array/index.ts';
import type { Label } from '../../axes/index.ts';

/** A year and a count within it, with or without a letter for what is counted: `2020-05`, `2020Q2`, `2020-W15`. */
const PART_OF_YEAR = /^(\d{4})([- ]?[SQMW]|-)(\d\d?)$/;

/** The token of `dateFormat` for what a column with such a name counts. Years that span two, and days, have none. */
const UNITS: readonly [name: RegExp, token: string | undefined][] = [
  [/month|mois|monat|maand/, 'M'],
  [/week|\b(?:wk|kw)\b|woche|semaine|semana|settimana/, 'W'],
  [/quarter|\bqtr\b|quartal|kwartaal|trimest/, 'Q'],
  [/half|semest|halbjahr/, 'S'],
  [/season|saison|(?:fiscal|financial|school|academic|tax|crop) year|\bfy\b|\bday of year\b/, undefined],
];

/** The `dateFormat` of labels that, but for a blank one, are all weeks, all months and so on. `name` is that of their axis. */
export function periodFormat(all: readonly Label[], name: string, meta: Metadata = {}): string | undefined {
  if (!PART_OF_YEAR.test(String(all.find((label) => label !== '')))) return undefined;
  const labels = all.filter((label) => label !== '');
  const parts = labels.map((label) => (typeof label === 'string' && PART_OF_YEAR.exec(label)) || []);
  const mark = parts[0][2];
  if (!mark || parts.some((own) => own[2] !== mark)) return undefined;
  if (mark !== '-') return `YYYY${mark.replace(/[SQMW]/, '[$&]$&')}`;
  const token = unitOf(labels as string[], name, meta);
  return token && `YYYY-${token}`;
}

/** What the `05` of `2020-05` counts, by the name of the axis, by SDMX's frequency, or else by the counts themselves. */
function unitOf(labels: readonly string[], name: string, meta: Metadata): string | undefined {
  const words = name.replace(/(?<=[a-z])(?=[A-Z])|[_.-]/g, ' ').toLowerCase();
  const named = UNITS.find(([pattern]) => pattern.test(words));
  if (named) return named[1];
  const frequency = Object.entries(meta).find(([key]) => /^freq(?:uency)?\b/i.test(key))?.[1];
  const declared = /^([SQMW])(?:$|:|[a-z]+ly$)/.exec(String(frequency))?.[1];
  if (declared) return declared;

  const pairs = labels.map((label) => label.split('-').map(Number));
  const isSeason = ([year, count]: number[]): boolean => (year + 1) % 100 === count;
  if (pairs.length > 1 && pairs.every(isSeason)) return undefined;
  if (pairs.every(([, count]) => count <= 12)) return labels.every((label) => label.length === 7) ? 'M' : undefined;
  // Spans of years such as 2010-15 pass 12 too, but don't follow each other in one year. Some accounts have a 13th period.
  const known = new Set(pairs.map(String));
  return pairs.some(([year, count]) => count > 13 && known.has(`${year},${count - 1}`)) ? 'W' : undefined;
}
