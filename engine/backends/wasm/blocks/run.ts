import { type Blocks, type Buffer, costOf, type Repeat } from '../../../compiler/index.ts';
import { range } from '../../../graph/index.ts';
import { integerOverflow } from '../../overflow.ts';
import type { Sliced, SliceSizer } from '../../slices.ts';
import { OVERFLOW_SLOT } from '../codegen/kernel-module.ts';
import type { Heap } from '../heap.ts';
import type { CompiledKernel } from '../kernel-cache.ts';
import type { Pool } from '../threads/pool.ts';
import { BLOCK_COUNT, CLAIMING, FINISHED, FIRST_FRAME, type FrameLayout, NEXT_BLOCK, STATE } from './layout.ts';

export interface CompiledBlocks {
  readonly code: CompiledKernel;
  readonly layout: FrameLayout;
  /** How much fuel lasts a frame for one slice of time. */
  readonly fuel: SliceSizer;
}

export interface Arguments {
  readonly scalars: Float64Array;
  addressOf(buffer: Buffer): number;
}

const MOST_FUEL = 2 ** 30;

/** Gives each thread a frame, and resumes them all, a slice of time at once, until the blocks are done. */
export function* runBlocks(
  loop: Repeat,
  { code, layout, fuel }: CompiledBlocks,
  { scalars, addressOf }: Arguments,
  { heap, pool }: { readonly heap: Heap; readonly pool: Pool },
): Sliced<void> {
  const { count } = loop.blocks as Blocks;
  const frameCount = Math.min(count, pool.threads);
  const bytes = FIRST_FRAME + frameCount * layout.bytes;
  const header = heap.allocate(bytes);
  const frames = range(frameCount).map((i) => FIRST_FRAME + i * layout.bytes);
  // Other runs may grow the memory between slices, which detaches its views.
  const memory = (): DataView => new DataView(heap.memory.buffer, header, bytes);
  try {
    const view = memory();
    const write = (offset: number, value: number): void => view.setInt32(offset, value, true);
    write(NEXT_BLOCK, 0);
    write(BLOCK_COUNT, count);
    for (const frame of frames) {
      write(frame + STATE, CLAIMING);
      for (const [{ steps }, offset] of layout.counters) write(frame + offset + 4, Math.min(steps, 2 ** 31 - 1));
      for (const offset of layout.flags.values()) write(frame + offset, 0);
      for (const [buffer, offset] of layout.addresses) {
        const own = layout.traded.get(buffer);
        write(frame + offset, own === undefined ? addressOf(buffer) : header + frame + own);
      }
      for (const [slot, offset] of layout.scalars) view.setFloat64(frame + offset, scalars[slot], true);
    }

    for (let expected = costOf([loop]); ; expected = Infinity) {
      const [given, began] = [Math.ceil(Math.min(fuel.size, MOST_FUEL)), performance.now()];
      heap.integers[2 * OVERFLOW_SLOT] = 0;
      pool.run(code, 0, frameCount, header | 0, given, Math.min(expected, given * frameCount));
      if (heap.integers[2 * OVERFLOW_SLOT]) throw integerOverflow();

      const after = memory();
      const read = (offset: number): number => after.getInt32(offset, true);
      const states = frames.map((frame) => read(frame + STATE));
      if (states.every((state) => state === FINISHED)) return;
      fuel.record(given, performance.now() - began);
      const counter = layout.counters.get(loop) as number;
      const unfinished = frames
        .filter((_, i) => states[i] > CLAIMING)
        .reduce((total, frame) => total + 1 - Math.min(1, Math.max(0, read(frame + counter) / loop.steps)), 0);
      yield (Math.min(count, read(NEXT_BLOCK)) - unfinished) / count;
    }
  } finally {
    heap.free(header, bytes);
  }
}
