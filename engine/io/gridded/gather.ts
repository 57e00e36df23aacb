import { coordinatesOf } from '../../array/index.ts';
import { type Positions, positionAt } from '../../axes/index.ts';
import { sizeOf, stridesOf } from '../../graph/index.ts';
import type { Task } from '../files/task.ts';
import type { Chunk, StoredType, Variable } from './dataset.ts';

/** Stored values in row-major order. Whole numbers past 2^53 are rounded. */
export type Stored = Float64Array | Float32Array | Int32Array | string[];

/** What one chunk gives along a dimension: for each value, its position in the chunk and in the result. */
interface Span {
  chunk: number;
  from: number[];
  to: number[];
}

/** As many as a browser opens connections to one server. */
const CHUNKS_AT_ONCE = 6;

/** Reads the values at some positions of each dimension, from the chunks that hold them and no others. */
export async function gather(variable: Variable, picks: readonly Positions[], task: Task): Promise<Stored> {
  const shape = picks.map(({ length }) => length);
  const values = storageFor(variable.type, sizeOf(shape));
  if (values.length === 0) return values;
  const strides = stridesOf(shape);
  const spans = picks.map((positions, i) => spansOf(positions, variable.chunkShape[i]));
  const grid = spans.map(({ length }) => length);
  const count = sizeOf(grid);
  let [started, done] = [0, 0];
  const work = async (): Promise<void> => {
    try {
      while (started < count) {
        const own = coordinatesOf(started++, grid).map((at, i) => spans[i][at]);
        copy(await variable.readChunk(own.map(({ chunk }) => chunk)), own, values, strides);
        await task.pause(++done / count);
      }
    } catch (error) {
      started = count;
      throw error;
    }
  };
  // All must have stopped before the caller closes the file.
  const results = await Promise.allSettled(Array.from({ length: CHUNKS_AT_ONCE }, work));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
  return values;
}

function storageFor(type: StoredType | undefined, size: number): Stored {
  if (type === 'text') return new Array<string>(size).fill('');
  if (type === 'float32' || type === 'float16') return new Float32Array(size);
  return /64|uint32/.test(type ?? '') ? new Float64Array(size) : new Int32Array(size);
}

function spansOf(positions: Positions, chunkLength: number): Span[] {
  const spans = new Map<number, Span>();
  for (let i = 0; i < positions.length; i++) {
    const position = positionAt(positions, i);
    const chunk = Math.floor(position / chunkLength);
    const span = spans.get(chunk) ?? { chunk, from: [], to: [] };
    if (span.from.length === 0) spans.set(chunk, span);
    span.from.push(position % chunkLength);
    span.to.push(i);
  }
  return [...spans.values()];
}

function copy({ data, strides }: Chunk, spans: readonly Span[], into: Stored, intoStrides: readonly number[]): void {
  const target = into as unknown[];
  const put = (to: number, value: Chunk['data'][number]): void => {
    target[to] = typeof value === 'bigint' ? Number(value) : value;
  };
  const walk = (depth: number, source: number, place: number): void => {
    const { from, to } = spans[depth];
    const [step, intoStep] = [strides[depth], intoStrides[depth]];
    if (depth === spans.length - 1)
      for (let i = 0; i < from.length; i++) put(place + to[i], data[source + from[i] * step]);
    else for (let i = 0; i < from.length; i++) walk(depth + 1, source + from[i] * step, place + to[i] * intoStep);
  };
  if (spans.length > 0) walk(0, 0, 0);
  else put(0, data[0]);
}
