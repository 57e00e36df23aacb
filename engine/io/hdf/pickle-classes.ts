import { FormatError, quote } from '../../errors/index.ts';
import { latin1, viewOf } from '../files/bytes.ts';

type Args = readonly unknown[];

/** A NumPy array of objects, flattened. */
export class ObjectArray {
  items: unknown[];

  constructor(items: unknown[] = []) {
    this.items = items;
  }
}

/** A NumPy dtype, such as `f8`. */
export class NumpyType {
  readonly code: string;

  constructor(code: string) {
    this.code = code;
  }
}

/** A Python class or function that a pickle names. Only the name is kept; nothing is looked up. */
export class Global {
  readonly name: string;

  constructor(module: string, name: string) {
    // Private submodules and the names of Python 2 vary with the version that wrote the file.
    this.name = `${module.split('.')[0].replace('copy_reg', 'copyreg').replace('__builtin__', 'builtins')}.${name}`;
    if (!MEANINGS.has(this.name))
      throw new FormatError(`it refers to ${quote(`${module}.${name}`)}, and code is never run`);
  }

  call(args: Args): unknown {
    return MEANINGS.get(this.name)?.(args);
  }
}

const textOf = (value: unknown): string => {
  if (typeof value === 'string') return value;
  throw new FormatError('it has something else where text belongs');
};
const numberOf = (value: unknown): number => (typeof value === 'number' ? value : Number.NaN);
const dictionary = ([items]: Args): object =>
  Array.isArray(items)
    ? Object.fromEntries(items.map(([key, value]) => [textOf(key), value]))
    : { ...(items as object) };
const nanoseconds = ([count]: Args): Date =>
  new Date(typeof count === 'bigint' ? Number(count / 1_000_000n) : numberOf(count) / 1e6);
const bytesOf = (value: unknown): Uint8Array =>
  value instanceof Uint8Array ? value : Uint8Array.from(textOf(value), (c) => c.charCodeAt(0));

/** What each call that LArray's files make comes to. A time zone is its offset in milliseconds. */
const MEANINGS = new Map(
  Object.entries<(args: Args) => unknown>({
    'larray.Metadata': dictionary,
    'larray.AttributeDict': dictionary,
    'collections.OrderedDict': dictionary,
    'builtins.dict': dictionary,
    'builtins.bytes': () => new Uint8Array(),
    'copyreg._reconstructor': ([, , state]) => dictionary([state]),
    '_codecs.encode': ([text]) => bytesOf(text),
    'datetime.datetime': dateOf,
    'datetime.date': dateOf,
    'datetime.timedelta': ([days, seconds]) => (numberOf(days) * 86_400 + numberOf(seconds)) * 1000,
    'datetime.timezone': ([offset]) => offset,
    'pytz._UTC': () => 0,
    'pandas.Timestamp': nanoseconds,
    'pandas._unpickle_timestamp': nanoseconds,
    'numpy.ndarray': () => new ObjectArray(),
    'numpy._reconstruct': () => new ObjectArray(),
    'numpy.array': ([items]) => new ObjectArray([...(items as unknown[])]),
    'numpy.reshape': ([array]) => array,
    'numpy.dtype': ([code]) => new NumpyType(textOf(code)),
    'numpy.scalar': ([type, bytes]) => numpyScalar((type as NumpyType).code, bytesOf(bytes)),
  }),
);

/** From its fields, or from the bytes that Python packs them in. A date without a time zone is in UTC. */
function dateOf(args: Args): Date {
  const isPacked = typeof args[0] !== 'number';
  const packed = isPacked ? [...bytesOf(args[0]).subarray(0, 10)] : [];
  const fields = isPacked
    ? [
        packed[0] * 256 + packed[1],
        packed[2] & 127,
        ...packed.slice(3, 7),
        (packed[7] << 16) | (packed[8] << 8) | packed[9],
      ]
    : args.map(numberOf);
  const [year, month, day, hours = 0, minutes = 0, seconds = 0, microseconds = 0] = fields;
  const date = new Date(Date.UTC(2000, 0, 1, hours, minutes, seconds, microseconds / 1000));
  date.setUTCFullYear(year, month - 1, day);
  return new Date(date.getTime() - numberOf((isPacked && args[1]) || 0));
}

const NUMPY_SCALARS: Readonly<Record<string, (view: DataView) => unknown>> = {
  f8: (view) => view.getFloat64(0, true),
  f4: (view) => view.getFloat32(0, true),
  i8: (view) => Number(view.getBigInt64(0, true)),
  i4: (view) => view.getInt32(0, true),
  b1: (view) => view.getUint8(0) !== 0,
};

function numpyScalar(code: string, bytes: Uint8Array): unknown {
  if (code[0] === 'S') return latin1(bytes);
  if (code[0] === 'U')
    return Array.from(new Uint32Array(bytes.slice().buffer), (point) => String.fromCodePoint(point)).join('');
  if (Object.hasOwn(NUMPY_SCALARS, code)) return NUMPY_SCALARS[code](viewOf(bytes));
  throw new FormatError(`it holds a NumPy scalar of type ${quote(code)}`);
}
