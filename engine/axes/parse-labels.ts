import { ArgumentError, quote } from '../errors/index.ts';
import type { Label } from './label.ts';
import { IntegerRange, Labels, productLabels } from './labels.ts';
import { checkListable } from './positions.ts';

const INTEGER = /^(0|-?[1-9]\d*)$/;
const LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

const isInteger = (text: string): boolean => INTEGER.test(text) && Number.isSafeInteger(Number(text));

/** Reads `'a,b,c'`, `'0..9'`, `'a0..a3'` and their mixtures. The labels are numbers if they are all plain integers. */
export function parseLabels(text: string): Labels {
  const items = splitList(text).map((item) => (item.includes('..') ? parseRange(item) : Labels.of([item])));
  if (items.length === 1 && text.includes('..')) return items[0];
  checkListable(items.reduce((count, item) => count + item.length, 0));
  const labels = items.flatMap((item) => item.list);
  const numeric = labels.every((label) => typeof label === 'number' || isInteger(label as string));
  return Labels.of(labels.map<Label>(numeric ? Number : String));
}

/** The trimmed items between separators, without the empty ones. */
export function splitList(text: string, separator = ','): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

function parseRange(text: string): Labels {
  const refuse = (reason: string): never => {
    throw new ArgumentError(`Can't read the range ${quote(text)}: ${reason}. Write it like '0..9' or 'a0..c3'.`);
  };
  const [bounds, stepText = '1', ...moreSteps] = text.split(' step ').map((part) => part.trim());
  const [first, last, ...moreBounds] = bounds.split('..').map((bound) => bound.trim());
  if (!last || moreBounds.length + moreSteps.length > 0) refuse('it needs one start and one stop');
  const step = Number(stepText);
  if (!isInteger(stepText) || step < 1) refuse('its step must be a positive integer');
  const start = first || '0';
  if (isInteger(start) && isInteger(last)) return integersBetween(Number(start), Number(last), step);

  const [from, to] = [start, last].map((bound) => bound.match(/\d+|\D/gu) as string[]);
  if (from.length !== to.length) refuse('its ends have different patterns');
  const parts = from.map(
    (part, i) => partsBetween(part, to[i]) ?? refuse(`nothing leads from '${part}' to '${to[i]}'`),
  );
  const all = productLabels(parts, (items) => items.join(''));
  return new Labels(checkListable(Math.ceil(all.length / step)), (position) => all.at(position * step));
}

function integersBetween(first: number, last: number, step = 1): IntegerRange {
  return new IntegerRange(Math.floor(Math.abs(last - first) / step) + 1, first, last < first ? -step : step);
}

/** What one number or character of a pattern runs through. A leading zero on either end pads every number. */
function partsBetween(first: string, last: string): Labels | undefined {
  if (first === last) return Labels.of([first]);
  if (/^\d{1,15},\d{1,15}$/.test(`${first},${last}`)) {
    const numbers = integersBetween(Number(first), Number(last));
    const width = isInteger(first) && isInteger(last) ? 0 : Math.max(first.length, last.length);
    return new Labels(numbers.length, (position) => String(numbers.at(position)).padStart(width, '0'));
  }
  const [from, to] = [LETTERS.indexOf(first), LETTERS.indexOf(last)];
  if (from < 0 || to < 0) return undefined;
  return Labels.of(integersBetween(from, to).list.map((position) => LETTERS[position as number]));
}
