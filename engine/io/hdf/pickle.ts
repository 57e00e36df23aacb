import { type Metadata, metaToJSON } from '../../array/index.ts';
import type { Label } from '../../axes/index.ts';
import type { Shape } from '../../graph/index.ts';
import { floatText } from '../table/layout.ts';

// Pickles are written in protocol 0, kept to ASCII, which HDF5 can hold as strings.

export const NONE = 'N.';

export function pickleMetadata(meta: Metadata): string {
  // What can't be stored as JSON can't be stored here either, and gets the same error.
  metaToJSON(meta);
  return `clarray.core.metadata\nMetadata\n(tR${entriesOf(meta)}.`;
}

/** A NumPy array of objects. */
export function pickleLabels(labels: readonly Label[], shape: Shape): string {
  return `cnumpy\nreshape\n(cnumpy\narray\n(${opcodesOf(labels)}VO\ntR${opcodesOf(shape)}tR.`;
}

const entriesOf = (object: object): string =>
  Object.entries(object)
    .map(([key, value]) => (value === undefined ? '' : `${opcodesOf(key)}${opcodesOf(value)}s`))
    .join('');

function opcodesOf(value: unknown): string {
  if (typeof value === 'string') return `V${value.replace(/[^ -[\]-~]/gu, escapeOf)}\n`;
  if (typeof value === 'boolean') return `I0${+value}\n`;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? `I${value}\n` : `F${floatText(value, false)}\n`;
  if (value === null) return 'N';
  if (Array.isArray(value)) return `(${value.map(opcodesOf).join('')}l`;
  if (!(value instanceof Date)) return `(d${entriesOf(value as object)}`;
  const day = [value.getUTCFullYear(), value.getUTCMonth() + 1, value.getUTCDate()];
  const time = [value.getUTCHours(), value.getUTCMinutes(), value.getUTCSeconds(), 1000 * value.getUTCMilliseconds()];
  return `cdatetime\ndatetime\n(${[...day, ...time].map(opcodesOf).join('')}tR`;
}

function escapeOf(character: string): string {
  const hex = (character.codePointAt(0) as number).toString(16);
  return hex.length > 4 ? `\\U${hex.padStart(8, '0')}` : `\\u${hex.padStart(4, '0')}`;
}
