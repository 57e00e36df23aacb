import { NetCDFReader } from 'netcdfjs';
import type { Metadata } from '../../array/index.ts';
import { FormatError, quote } from '../../errors/index.ts';
import { sizeOf, stridesOf } from '../../graph/index.ts';
import { viewOf } from '../files/bytes.ts';
import { type Input, titleOf } from '../files/source.ts';
import { blockShape, type Dataset, type StoredType, type Variable } from '../gridded/dataset.ts';
import { textOf } from '../gridded/decode.ts';

// netcdfjs reads the header. The values are read here, since it gives them as nested lists, with the padding of each
// record among them, and takes bytes for unsigned.

type Header = NetCDFReader['header'];
type Entry = Header['variables'][number];

const TYPES: Readonly<Record<string, [type: StoredType, size: number, read: (view: DataView, at: number) => number]>> =
  {
    byte: ['int8', 1, (view, at) => view.getInt8(at)],
    char: ['char', 1, (view, at) => view.getUint8(at)],
    short: ['int16', 2, (view, at) => view.getInt16(at)],
    int: ['int32', 4, (view, at) => view.getInt32(at)],
    float: ['float32', 4, (view, at) => view.getFloat32(at)],
    double: ['float64', 8, (view, at) => view.getFloat64(at)],
  };

/** Opens a file in the classic format, or in its variant with 64-bit offsets. */
export function openClassic(input: Input): Dataset {
  const title = titleOf(input);
  const damaged = (reason: string, cause?: unknown): FormatError =>
    new FormatError(`Can't read ${title}: it is truncated or damaged (${reason}).`, { cause });
  let header: Header;
  try {
    header = new NetCDFReader(input.bytes).header;
  } catch (error) {
    throw damaged("its header can't be read", error);
  }
  const variables = new Map<string, Variable>();
  for (const entry of header.variables ?? []) {
    if (!TYPES[entry.type] || entry.dimensions.some((id) => !header.dimensions?.[id]))
      throw damaged(`the variable ${quote(entry.name)} has an unknown type or dimension`);
    const variable = variableOf(entry, header, viewOf(input.bytes), damaged);
    variables.set(variable.path, variable);
  }
  return {
    title,
    attributes: attributesOf(header.globalAttributes),
    paths: [...variables.keys()],
    variable: async (path) => variables.get(path),
  };
}

function variableOf(entry: Entry, header: Header, view: DataView, damaged: (reason: string) => Error): Variable {
  const [type, size, read] = TYPES[entry.type];
  const path = fromUtf8(entry.name);
  const { length: records, recordStep = 0 } = header.recordDimension;
  const shape = entry.dimensions.map((id, i) => (entry.record && i === 0 ? records : header.dimensions[id].size));
  // Each record holds a row of every variable on the unlimited dimension. A lone variable's rows are not padded.
  const isInterleaved = entry.record && header.variables.filter(({ record }) => record).length > 1;
  const steps = stridesOf(shape).map((stride, i) => (isInterleaved && i === 0 ? recordStep : stride * size));
  const offsetOf = (positions: readonly number[]): number =>
    positions.reduce((at, position, i) => at + position * steps[i], entry.offset);
  const end = offsetOf(shape.map((length) => length - 1)) + size;
  if (sizeOf(shape) > 0 && end > view.byteLength)
    throw damaged(`the variable ${quote(path)} ends at byte ${end}, but the file has ${view.byteLength}`);
  const chunkShape = isInterleaved ? [1, ...blockShape(shape.slice(1))] : blockShape(shape);
  return {
    path,
    dimensions: entry.dimensions.map((id) => fromUtf8(header.dimensions[id].name)),
    shape,
    attributes: attributesOf(entry.attributes as Header['globalAttributes']),
    type,
    chunkShape,
    readChunk(place) {
      const start = place.map((at, i) => at * chunkShape[i]);
      const extent = start.map((at, i) => Math.min(chunkShape[i], shape[i] - at));
      const data = new Float64Array(sizeOf(extent));
      for (let i = 0, at = offsetOf(start); i < data.length; i++, at += size) data[i] = read(view, at);
      return { data, strides: stridesOf(extent) };
    },
  };
}

/** netcdfjs makes a character of each byte. */
const fromUtf8 = (text: string): string => textOf(Uint8Array.from(text, (char) => char.charCodeAt(0)));

function attributesOf(attributes: Header['globalAttributes']): Metadata {
  return Object.fromEntries(
    attributes.map(({ name, type, value }) => {
      if (typeof value === 'string') return [fromUtf8(name), fromUtf8(value)];
      const numbers = [value].flat().map((number) => (type === 'byte' ? (number << 24) >> 24 : number));
      return [fromUtf8(name), numbers.length === 1 ? numbers[0] : numbers];
    }),
  );
}
