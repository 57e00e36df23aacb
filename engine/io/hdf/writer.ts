import type { HostContent } from '../../array/index.ts';
import type { Label } from '../../axes/index.ts';
import { LimitError, quote } from '../../errors/index.ts';
import { type HostArray, range, type Shape } from '../../graph/index.ts';
import { type Bytes, utf8, viewOf } from '../files/bytes.ts';
import type { Input } from '../files/source.ts';
import { NONE, pickleLabels } from './pickle.ts';
import { retype } from './retype.ts';
import { ASCII, CLASS, exists, type Library, type Store, UTF8, withMemory, withStore } from './store.ts';

type Type = Parameters<Library['create_dataset']>[3];

/** Text, a whole number, a boolean, None, a pickle, or text of any length. */
export type Attribute = string | number | boolean | null | { pickle: string } | { long: string };

/** A header message has a 16-bit size, which also covers the attribute's name and type. */
const LONGEST_ATTRIBUTE = 64_000;
/** The milliseconds that pandas' 64 bits of nanoseconds reach. */
const LATEST_TIMESTAMP = 9.2e12;

const typeOf = (type: number, size: number, more: object = {}): Type =>
  ({ type, size, signed: true, littleEndian: true, vlen: false, ...more }) as Type;
const INT64 = typeOf(CLASS.integer, 8);
const BOOLEAN = typeOf(CLASS.integer, 1, { signed: false });

/** Runs `work` on a new file, or on a copy of an existing one, and gives the bytes. */
export async function writing(input: Input | undefined, work: (writer: Writer) => Promise<void>): Promise<Bytes> {
  const { result: headers, bytes } = await withStore(input, 'a', async (store) => {
    const writer = new Writer(store);
    await work(writer);
    return writer.headersToRetype();
  });
  for (const address of headers) retype(bytes as Bytes, address);
  return bytes as Bytes;
}

/** Writes groups, attributes and datasets with the types that PyTables would give them. */
export class Writer {
  readonly store: Store;
  readonly #toRetype = new Set<string>();

  constructor(store: Store) {
    this.store = store;
  }

  headersToRetype(): number[] {
    const { library, id } = this.store;
    // An object reference is the address of the object's header.
    return [...this.#toRetype].map((path) =>
      viewOf(Uint8Array.from(library.create_object_reference(id, path))).getUint32(0, true),
    );
  }

  /** Makes a group, and any parent that it lacks. */
  group(path: string, attributes: Record<string, Attribute | undefined>): void {
    const parent = path.slice(0, path.lastIndexOf('/'));
    if (!exists(this.store, parent)) this.group(parent, {});
    this.store.library.create_group(this.store.id, path, false);
    this.attributes(path, attributes);
  }

  attributes(path: string, attributes: Record<string, Attribute | undefined>): void {
    const { library, id } = this.store;
    const old = library.get_attribute_names(id, path);
    for (const [name, value] of Object.entries(attributes)) {
      if (value === undefined) continue;
      if (old.includes(name)) library.delete_attribute(id, path, name);
      if (typeof value === 'object' && value !== null && 'long' in value) {
        library.create_vlen_str_attribute(
          id,
          path,
          name,
          [value.long],
          shaped(typeOf(CLASS.string, 4, { vlen: true, cset: UTF8 }), []),
        );
        continue;
      }
      const [bytes, type] = encodeAttribute(value);
      if (bytes.length > LONGEST_ATTRIBUTE)
        throw new LimitError(
          `The ${name} of ${quote(path)} takes ${bytes.length} bytes; HDF5 allows ${LONGEST_ATTRIBUTE}.`,
        );
      if (type === BOOLEAN) this.#toRetype.add(path);
      this.#lend(bytes, (pointer) => library.create_attribute(id, path, name, pointer, shaped(type, [])));
    }
  }

  values(path: string, { dtype, parts, table }: HostContent, shape: Shape): void {
    const [values] = parts;
    if (table)
      this.#objects(
        path,
        Array.from(values, (code) => table[code]),
        shape,
      );
    else if (parts.length === 2) this.#dataset(path, ...encodeComplex(parts), shape);
    else if (dtype === 'int64') this.#dataset(path, int64sOf(values), INT64, shape);
    else
      this.#dataset(
        path,
        values,
        dtype === 'bool' ? BOOLEAN : typeOf(dtype === 'int32' ? CLASS.integer : CLASS.float, values.BYTES_PER_ELEMENT),
        shape,
      );
  }

  /** Writes labels with the type that they share, or else as objects, and gives pandas' name for that kind. */
  labels(path: string, labels: readonly Label[], asObjects = false): LabelKind {
    const kind = asObjects ? 'object' : kindOf(labels);
    const shape = [labels.length];
    if (kind === 'object') this.#objects(path, labels, shape);
    else if (kind === 'string') this.#dataset(path, ...encodeStrings(labels as string[]), shape);
    else if (kind === 'datetime64')
      this.#dataset(
        path,
        BigInt64Array.from(labels, (date) => BigInt(+date) * 1_000_000n),
        INT64,
        shape,
      );
    else if (kind === 'bool') this.#dataset(path, Uint8Array.from(labels, Number), BOOLEAN, shape);
    else
      this.values(
        path,
        { dtype: kind === 'float' ? 'float64' : 'int64', parts: [Float64Array.from(labels as number[])] },
        shape,
      );
    return kind;
  }

  #dataset(path: string, values: ArrayBufferView, type: Type, shape: Shape): void {
    const { library, id } = this.store;
    this.#lend(values, (pointer) => library.create_dataset(id, path, pointer, shaped(type, shape)));
    if (type === BOOLEAN) this.#toRetype.add(path);
    this.attributes(path, { transposed: 1 });
  }

  #objects(path: string, labels: readonly Label[], shape: Shape): void {
    const type = { ...shaped(typeOf(CLASS.string, 4, { vlen: true, cset: ASCII }), [1]), chunks: [1n] };
    this.store.library.create_vlen_str_dataset(
      this.store.id,
      path,
      [pickleLabels(labels, shape)],
      type as unknown as Type,
    );
    this.#toRetype.add(path);
    this.attributes(path, { CLASS: 'VLARRAY', VERSION: '1.4', PSEUDOATOM: 'object', transposed: 1 });
  }

  #lend({ buffer, byteOffset, byteLength }: ArrayBufferView, use: (pointer: bigint) => void): void {
    withMemory(this.store, byteLength, (pointer) => {
      this.store.library.HEAPU8.set(new Uint8Array(buffer, byteOffset, byteLength), pointer);
      use(BigInt(pointer));
    });
  }
}

function shaped(type: Type, shape: Shape): Type {
  const extent = shape.map(BigInt);
  return {
    ...type,
    shape: extent,
    maxshape: extent,
    chunks: null,
    compression: 0,
    compression_opts: [],
    track_order: false,
  } as Type;
}

const KINDS = {
  integer: (label: Label) => Number.isSafeInteger(label),
  float: (label: Label) => typeof label === 'number',
  bool: (label: Label) => typeof label === 'boolean',
  // pandas reads the string 'nan' as NaN, and a NUL at the end is padding.
  string: (label: Label) => typeof label === 'string' && label !== 'nan' && !/\0|\p{Cs}/u.test(label),
  datetime64: (label: Label) => label instanceof Date && Math.abs(+label) < LATEST_TIMESTAMP,
  object: () => true,
};

export type LabelKind = keyof typeof KINDS;

const kindOf = (labels: readonly Label[]): LabelKind =>
  (Object.keys(KINDS) as LabelKind[]).find((kind) => labels.every(KINDS[kind])) as LabelKind;

function encodeAttribute(value: Exclude<Attribute, { long: string }>): [Uint8Array, Type] {
  if (typeof value === 'boolean') return [Uint8Array.of(+value), BOOLEAN];
  if (typeof value === 'number') return [new Uint8Array(int64sOf([value]).buffer), INT64];
  // The charset is what tells text from a pickle.
  const isText = typeof value === 'string';
  const bytes = utf8(isText ? value || '\0' : (value?.pickle ?? NONE));
  return [bytes, typeOf(CLASS.string, bytes.length, { cset: isText ? UTF8 : ASCII })];
}

function encodeStrings(labels: readonly string[]): [Uint8Array, Type] {
  const encoded = labels.map(utf8);
  const size = encoded.reduce((longest, { length }) => Math.max(longest, length), 1);
  const bytes = new Uint8Array(size * labels.length);
  for (const [i, label] of encoded.entries()) bytes.set(label, i * size);
  return [bytes, typeOf(CLASS.string, size, { cset: ASCII })];
}

function encodeComplex([real, imaginary]: HostArray[]): [HostArray, Type] {
  const size = real.BYTES_PER_ELEMENT;
  const pairs = new (size === 8 ? Float64Array : Float32Array)(2 * real.length);
  for (let i = 0; i < real.length; i++) [pairs[2 * i], pairs[2 * i + 1]] = [real[i], imaginary[i]];
  const members = range(2).map((i) => typeOf(CLASS.float, size, { name: 'ri'[i], offset: i * size }));
  return [pairs, typeOf(CLASS.compound, 2 * size, { compound_type: { members, nmembers: 2 } })];
}

/** As pairs of 32-bit words, which is much quicker than going through BigInt. */
function int64sOf(values: ArrayLike<number>): Int32Array {
  const words = new Int32Array(2 * values.length);
  for (let i = 0; i < values.length; i++) {
    words[2 * i] = values[i];
    words[2 * i + 1] = Math.floor(values[i] / 2 ** 32);
  }
  return words;
}
