// Sorting on the CPU, for the js and wasm backends alike: it wants a key's bits and free writes, which kernels lack.
import type { HostArray } from '../../graph/index.ts';
import type { Sliced } from '../slices.ts';
import { RadixSorter } from './radix.ts';
import { Selector } from './select.ts';

/** Flat values as lines along their middle axis. */
type Lines = readonly [outer: number, length: number, inner: number];

/** The arrays to work on. Wasm's memory may move while the work is paused, so they are asked for again after that. */
type Arrays = () => readonly HostArray[];

const KEYS_BETWEEN_YIELDS = 2 ** 16;

/** Of `[keys, order]`, fills `order` with the positions that sort each line: ascending, stable, NaN last. */
export function* argsortLines(arrays: Arrays, [outer, length, inner]: Lines): Sliced<void> {
  const sorter = new RadixSorter(length);
  const sorted = new Int32Array(inner > 1 || outer > 1 ? length : 0);
  yield* inBatches(arrays, outer * inner, length, ([keys, order], line) => {
    const start = startOf(line, length, inner);
    if (sorted.length === 0) return sorter.sort(keys, start, inner, order as Int32Array);
    sorter.sort(keys, start, inner, sorted);
    for (let i = 0; i < length; i++) order[start + i * inner] = sorted[i];
  });
}

/** Of `[keys, ranks, positions]`, fills `positions` with what the order of each line would hold at its ranks. */
export function* selectInLines(arrays: Arrays, [outer, length, inner]: Lines): Sliced<void> {
  const selector = new Selector(length);
  const count = arrays()[1].length / (outer * inner);
  const found = new Int32Array(count);
  yield* inBatches(arrays, outer * inner, length, ([keys, ranks, positions], line) => {
    const start = startOf(line, count, inner);
    for (let i = 0; i < count; i++) found[i] = ranks[start + i * inner];
    selector.select(keys, startOf(line, length, inner), inner, found);
    for (let i = 0; i < count; i++) positions[start + i * inner] = found[i];
  });
}

const startOf = (line: number, length: number, inner: number): number =>
  (line - (line % inner)) * length + (line % inner);

function* inBatches(
  arrays: Arrays,
  lines: number,
  length: number,
  visit: (held: readonly HostArray[], line: number) => void,
): Sliced<void> {
  const batch = Math.ceil(KEYS_BETWEEN_YIELDS / length);
  for (let done = 0; done < lines; ) {
    const held = arrays();
    for (const end = Math.min(lines, done + batch); done < end; done++) visit(held, done);
    yield done / lines;
  }
}
