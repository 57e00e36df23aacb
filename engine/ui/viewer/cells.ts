import { array, axis, Complex, type DType, type LabelledArray, type Scalar } from '../../index.ts';

/** Up to this many values are computed once and held here. Of a larger array, only what is looked at is computed. */
const MOST_HELD = 2 ** 24;
const MOST_CACHED = 2 ** 21;

/** New values by their places, where `undefined` brings the original back. */
export type Edits = ReadonlyMap<number, Scalar | undefined>;

type Reader = (place: number) => Scalar | undefined;

async function readerOf(source: LabelledArray): Promise<Reader> {
  const values = await source.data<Scalar[]>();
  if (source.dtype === 'bool') return (place) => Boolean(values[place]);
  if (!source.dtype.startsWith('complex')) return (place) => values[place];
  return (place) => new Complex(values[2 * place] as number, values[2 * place + 1] as number);
}

/** The values of one array by their row-major places, with any edits laid over them. */
export class Cells {
  readonly original: LabelledArray;
  readonly #edits = new Map<number, Scalar>();
  readonly #cache = new Map<number, Scalar>();
  readonly #read: Reader;
  #edited: LabelledArray | undefined;

  static async of(original: LabelledArray): Promise<Cells> {
    return new Cells(original, original.size <= MOST_HELD ? await readerOf(original) : undefined);
  }

  private constructor(original: LabelledArray, read: Reader | undefined) {
    this.original = original;
    this.#read = read ?? ((place) => this.#cache.get(place));
  }

  /** `undefined` where the value is yet to be fetched. */
  at(place: number): Scalar | undefined {
    return this.#edits.get(place) ?? this.#read(place);
  }

  /** Makes the values at some places available to `at`. */
  async fetch(places: readonly number[]): Promise<void> {
    if (this.#cache.size > MOST_CACHED) this.#cache.clear();
    const missing = places.filter((place) => this.at(place) === undefined);
    if (missing.length === 0) return;
    const read = await readerOf(this.original.ipoints(...this.#positionsOf(missing)));
    for (const [i, place] of missing.entries()) this.#cache.set(place, read(i) as Scalar);
  }

  isEdited(place: number): boolean {
    return this.#edits.has(place);
  }

  /** Gives the edits that would take these back. */
  edit(edits: Edits): Edits {
    const inverse = new Map([...edits.keys()].map((place) => [place, this.#edits.get(place)]));
    for (const [place, value] of edits) {
      if (value === undefined) this.#edits.delete(place);
      else this.#edits.set(place, value);
    }
    this.#edited = undefined;
    return inverse;
  }

  /** The array with its edits, and with its metadata. */
  get array(): LabelledArray {
    const { original } = this;
    if (this.#edits.size === 0) return original;
    this.#edited ??= this.#withEdits().withMeta(original.meta);
    return this.#edited;
  }

  #withEdits(): LabelledArray {
    const values = [...this.#edits.values()];
    const written = array(values, [axis(values.length)], { dtype: dtypeFor(values, this.original.dtype) });
    if (this.original.ndim === 0) return written.isel(0);
    return this.original.isetPoints(...this.#positionsOf([...this.#edits.keys()]), written);
  }

  /** For each axis, the position on it of each place. */
  #positionsOf(places: readonly number[]): LabelledArray[] {
    let stride = this.original.size;
    return this.original.shape.map((length) => {
      stride /= length;
      const positions = Int32Array.from(places, (place) => Math.floor(place / stride) % length);
      return array(positions, [axis(places.length)]);
    });
  }
}

/** Whole numbers widen where a value needs it, as they do in `set`. */
function dtypeFor(values: readonly Scalar[], dtype: DType): DType {
  if (!dtype.startsWith('int')) return dtype;
  if (!values.every(Number.isSafeInteger)) return 'float64';
  return values.every((value) => value === (Number(value) | 0)) ? dtype : 'int64';
}
