import { type HostContent, LabelTable, type Metadata } from '../../array/index.ts';
import type { Label } from '../../axes/index.ts';
import { FormatError, LimitError, quote, warn } from '../../errors/index.ts';
import { allocate } from '../../graph/index.ts';
import { decodeCell } from '../csv/encoding.ts';
import { latin1 } from '../files/bytes.ts';
import { isTimeUnit, timeDecoder } from './calendars.ts';
import type { Variable } from './dataset.ts';
import type { Stored } from './gather.ts';

/** Attributes that say how values are stored, and no longer hold once they are decoded. */
const ENCODING = ['_FillValue', 'missing_value', 'scale_factor', 'add_offset', '_Unsigned', '_Encoding'];
/** What the NetCDF library leaves in floats that were never written. */
const UNWRITTEN = 9.969209968386869e36;
/** NumPy's "not a time". */
const NAT = -(2 ** 63);

type Numbers = Exclude<Stored, string[]>;

export interface Decoded extends HostContent {
  meta: Metadata;
}

/** Applies the CF conventions: missing values, packing and times. Whole numbers that must become floats become `float`. */
export function decode(stored: Stored, variable: Variable, float: 'float32' | 'float64', where: string): Decoded {
  const { attributes, type } = variable;
  const meta = omit(attributes, ENCODING);
  if (Array.isArray(stored)) return { ...labelled(stored), meta };
  if (type === 'char') return { ...labelled(joinChars(stored, variable.shape.at(-1) ?? 1)), meta };
  if (type === 'bool' || (type === 'int8' && attributes.dtype === 'bool')) {
    const flags = allocate('bool', stored.length);
    for (let i = 0; i < flags.length; i++) flags[i] = stored[i] ? 1 : 0;
    return { dtype: 'bool', parts: [flags], meta: omit(meta, ['dtype']) };
  }
  const { units, calendar = 'standard' } = attributes;
  const timeOf = isTimeUnit(units) ? timeDecoder(units, String(calendar)) : undefined;
  if (timeOf) {
    const [counts] = unpack(stored, variable, 'float64', where, [NAT]).parts;
    return { ...labelled(Array.from(counts, timeOf)), meta: omit(meta, ['units']) };
  }
  if (isTimeUnit(units)) {
    warn(
      `${where} is left as numbers: ${quote(units)} in the calendar ${quote(calendar)} gives no exact dates.`,
      FormatError,
    );
  }
  const content = unpack(stored, variable, float, where, []);
  if (
    /int64$/.test(type ?? '') &&
    stored.some((value, i) => Math.abs(value) >= 2 ** 53 && !Number.isNaN(content.parts[0][i]))
  )
    throw new LimitError(`${where} has whole numbers beyond 2^53, which can't be held exactly.`);
  return { ...content, meta };
}

function unpack(
  stored: Numbers,
  { attributes, type = 'float64' }: Variable,
  float: 'float32' | 'float64',
  where: string,
  alsoMissing: readonly number[],
): HostContent {
  const isFloat = type.startsWith('float');
  const own =
    stored instanceof Float32Array ? 'float32' : isFloat ? 'float64' : stored instanceof Int32Array ? 'int32' : 'int64';
  const [scale, offset] = (['scale_factor', 'add_offset'] as const).map((name, i) => {
    const value = Number(attributes[name] ?? 1 - i);
    if (Number.isFinite(value)) return value;
    throw new FormatError(`${where} has the ${name} ${quote(attributes[name])}, which is not a number.`);
  });
  const missing = [attributes._FillValue ?? [], attributes.missing_value ?? [], isFloat ? UNWRITTEN : [], alsoMissing]
    .flat()
    .map((value) => (value === '' ? Number.NaN : own === 'float32' ? Math.fround(Number(value)) : Number(value)))
    .filter((value) => !Number.isNaN(value));
  // The classic format has no unsigned types, so an attribute marks them.
  const wrap = String(attributes._Unsigned) === 'true' && type.startsWith('int') ? 2 ** Number(type.slice(3)) : 0;
  const isWhole = !isFloat && missing.length === 0 && scale === 1 && offset === 0;
  const dtype = isFloat ? own : !isWhole ? float : wrap > 2 ** 16 ? 'int64' : own;
  if (isWhole && wrap === 0) return { dtype, parts: [stored] };
  const values = isFloat ? stored : allocate(dtype, stored.length);
  const isPacked = scale !== 1 || offset !== 0;
  for (let i = 0; i < stored.length; i++) {
    const value = stored[i] < 0 ? stored[i] + wrap : stored[i];
    let isMissing = false;
    for (let k = 0; k < missing.length; k++) isMissing ||= missing[k] === stored[i] || missing[k] === value;
    values[i] = isMissing ? Number.NaN : isPacked ? value * scale + offset : value;
  }
  return { dtype, parts: [values] };
}

function labelled(labels: readonly Label[]): HostContent {
  const table = new LabelTable();
  return { dtype: 'label', parts: [Int32Array.from(labels, (label) => table.codeOf(label))], table: table.labels };
}

/** Text in UTF-8 if it is that, up to the NUL that pads it. */
export function textOf(bytes: Uint8Array): string {
  const content = bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
  return decodeCell(content) ?? latin1(content);
}

function joinChars(chars: Numbers, length: number): string[] {
  const bytes = Uint8Array.from(chars);
  return Array.from({ length: chars.length / length }, (_, i) =>
    textOf(bytes.subarray(i * length, (i + 1) * length)).trimEnd(),
  );
}

export const omit = (attributes: Metadata, names: readonly string[]): Metadata =>
  Object.fromEntries(Object.entries(attributes).filter(([name]) => !names.includes(name)));
