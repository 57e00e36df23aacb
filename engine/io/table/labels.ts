import type { Label } from '../../axes/index.ts';
import type { Key } from './rows.ts';

const INTEGER = /^(?:0|-?[1-9]\d*)$/;
const FLOAT = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]\d+)?$/i;
const BOOLEAN = /^(?:True|False|TRUE|FALSE|true|false)$/;
const INSTANT = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z$/;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[-+]\d\d:\d\d)?)?$/;

export interface LabelRules {
  hasDecimalCommas?: boolean;
  parseDates?: boolean;
}

/**
 * The labels that the distinct texts of one axis stand for. They become numbers or booleans only if all of them can
 * and nothing is lost by it, so `04` and `4`, or `1.1` and `1.10`, stay text.
 */
export function parseLabels(keys: readonly Key[], { hasDecimalCommas, parseDates }: LabelRules): Label[] {
  if (keys.every((key) => typeof key === 'number')) return [...keys];
  const texts = keys.map(String);
  const numerals = texts.map((text) => (hasDecimalCommas ? text.replace(',', '.') : text).trim());
  let labels: Label[] | undefined;
  if (numerals.every(isPlainNumber)) labels = numerals.map(Number);
  else if (texts.every((text) => BOOLEAN.test(text))) labels = texts.map((text) => parseBoolean(text) as boolean);
  else if (texts.some((text) => (parseDates ? ISO_DATE : INSTANT).test(text))) {
    labels = texts.map((text) => (parseDates || INSTANT.test(text) ? (parseDate(text) ?? text) : text));
  }
  return labels && new Set(labels.map((label) => label.valueOf())).size === texts.length ? labels : texts;
}

function isPlainNumber(text: string): boolean {
  return INTEGER.test(text) ? Number.isSafeInteger(Number(text)) : FLOAT.test(text) && Number.isFinite(Number(text));
}

export const parseBoolean = (text: string): boolean | undefined => (BOOLEAN.test(text) ? text.length === 4 : undefined);

/** An ISO 8601 date, in UTC unless it has an offset. */
export function parseDate(text: string): Date | undefined {
  const [, day, time = '00:00', zone = 'Z'] = ISO_DATE.exec(text) ?? [];
  const date = new Date(`${day}T${time}${zone}`);
  // Date rolls the 30th of February over into March.
  return date.getTime() >= -Infinity && new Date(day).toISOString().startsWith(day) ? date : undefined;
}

/** A label as Python would print it; a date as the instant that `parseLabels` reads back. */
export function cellText(label: Label): string {
  if (typeof label === 'boolean') return label ? 'True' : 'False';
  return label instanceof Date ? label.toISOString().replace('.000Z', 'Z') : String(label);
}
