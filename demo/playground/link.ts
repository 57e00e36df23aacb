/** A model travels in the fragment of a URL, which never reaches a server. */
import { FormatError } from 'ordinate';

export type Values = Readonly<Record<string, number>>;

export interface Shared {
  readonly text: string;
  /** The sliders that were moved from the values in the text. */
  readonly sliders?: Values;
  readonly seed?: number;
}

const FORMAT = 'ordinate-equations';
const VERSION = '2';

export const isSeed = (seed: number): boolean => Number.isSafeInteger(seed) && seed >= 0;

export function fragmentOf({ text, sliders = {}, seed }: Shared): string {
  const fields = new URLSearchParams({ format: FORMAT, version: VERSION });
  if (seed !== undefined) fields.set('seed', String(seed));
  for (const [name, value] of Object.entries(sliders)) fields.set(`slider.${name}`, String(value));
  fields.set('text', text);
  return `#${fields}`;
}

/** What a fragment holds, if it is one of the playground's. */
export function sharedIn(fragment: string): Shared | undefined {
  const fields = new URLSearchParams(fragment.slice(1));
  if (fields.get('format') !== FORMAT) return undefined;
  const text = fields.get('text') ?? '';
  if (fields.get('version') === '1') return { text: withEuler(text) };
  if (fields.get('version') !== VERSION)
    throw new FormatError(`This link is of another version of the playground, which reads up to version ${VERSION}.`);

  const numberAt = (key: string, isValid: (value: number) => boolean): number => {
    const value = Number(fields.get(key) || Number.NaN);
    if (isValid(value)) return value;
    throw new FormatError(`This link is damaged: its ${key} is '${fields.get(key)}'.`);
  };
  const sliders = [...fields.keys()]
    .filter((key) => key.startsWith('slider.'))
    .map((key) => [key.slice('slider.'.length), numberAt(key, Number.isFinite)]);
  return { text, sliders: Object.fromEntries(sliders), ...(fields.has('seed') && { seed: numberAt('seed', isSeed) }) };
}

/** In version 1, a derivative with no `method` line was integrated by Euler's method. */
function withEuler(text: string): string {
  const code = text.replace(/#.*/g, '');
  if (code.split('\n').some((line) => /^method\s+\w+$/.test(line.trim())) || !/['’′]\s*=/.test(code)) return text;
  return `${text.trimEnd()}\n\nmethod euler # as when this link was made; without this line, steps adapt\n`;
}
