import type { Label } from './label.ts';
import { parseLabels, splitList } from './parse-labels.ts';
import { Slice } from './slice.ts';

/** One group as a string spells it: `'age[0:9] >> kids'`. */
export interface ParsedKey {
  readonly axis?: string;
  readonly name: string | null;
  readonly positional: boolean;
  /** Text can't tell the label 1 from the label '1', so there may be two readings. The first that fits is meant. */
  readonly readings: readonly (Label | Label[] | Slice<Label>)[];
}

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/;

const asNumber = (label: Label): Label => (typeof label === 'string' && NUMBER.test(label) ? Number(label) : label);

/** Whether a string could be more than one plain label. */
export const hasKeySyntax = (text: string): boolean => /[,:;[]|\.\.|>>/.test(text);

/** Reads one group, or a list of them where the text has semicolons. */
export function parseKey(text: string): ParsedKey | ParsedKey[] {
  return text.includes(';') ? splitList(text, ';').map(parseGroup) : parseGroup(text);
}

function parseGroup(text: string): ParsedKey {
  const arrow = text.lastIndexOf('>>');
  const name = arrow < 0 ? null : text.slice(arrow + 2).trim();
  const body = (arrow < 0 ? text : text.slice(0, arrow)).trim();
  const bracket = body.indexOf('[');
  if (bracket < 1 || !body.endsWith(']')) return { name, positional: false, readings: readingsOf(body) };
  const prefix = body.slice(0, bracket).trim();
  const positional = prefix.endsWith('.i');
  const axis = positional ? prefix.slice(0, -2) : prefix;
  return { axis, name, positional, readings: readingsOf(body.slice(bracket + 1, -1).trim()) };
}

function readingsOf(text: string): ParsedKey['readings'] {
  const bounds = text.split(':').map((bound) => bound.trim());
  if (bounds.length === 2 || (bounds.length === 3 && /^(-?[1-9]\d{0,9})?$/.test(bounds[2]))) {
    const [start, stop, step] = bounds;
    const read = (convert: (label: Label) => Label): Slice<Label> =>
      new Slice(start ? convert(start) : null, stop ? convert(stop) : null, step ? Number(step) : null);
    return [read(asNumber), read(String)];
  }
  if (!text.includes(',') && !text.includes('..')) return [asNumber(text), text];
  const { list } = parseLabels(text);
  return [list.map(asNumber), list.map(String)];
}
