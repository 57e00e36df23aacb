import { allExprs, type Buffer, isBounded, type Kernel } from '../../compiler/index.ts';

/**
 * A dispatch's uniform is a row of int32: these, then where each packed buffer starts, then the kernel's scalars.
 * `first` is the number of the dispatch's first thread.
 */
export const HEADER = ['step', 'count', 'first', 'zero'];

/** Which of a kernel's buffers get a binding, and which share one because the device has too few. */
export interface Bindings {
  readonly bound: readonly Buffer[];
  readonly packed: readonly Buffer[];
  /**
   * Those whose length is written in the shader, which makes the browser's check of each access cheaper. A buffer that
   * is indexed by the step is left out, or a run of another length would compile again.
   */
  readonly sized: ReadonlySet<Buffer>;
}

/** Packed buffers are copied in and out around each launch, so the smallest are the ones to pack. */
export function bindingsOf({ buffers, effects }: Kernel, most: number): Bindings {
  const smallestFirst = buffers.toSorted((a, b) => a.length - b.length);
  const packed = new Set(buffers.length <= most ? [] : smallestFirst.slice(0, buffers.length - most + 1));
  const sized = new Set(buffers);
  for (const expr of allExprs(effects)) if ('buffer' in expr && !isBounded(expr.args[0])) sized.delete(expr.buffer);
  return {
    sized,
    bound: buffers.filter((buffer) => !packed.has(buffer)),
    packed: buffers.filter((buffer) => packed.has(buffer)),
  };
}

export const packedSlot = (position: number): number => HEADER.length + position;
export const scalarSlot = ({ packed }: Bindings, position: number): number => packedSlot(packed.length) + position;

/** The uniform's length in vec4s. */
export const uniformQuads = (kernel: Kernel, bindings: Bindings): number =>
  Math.ceil(scalarSlot(bindings, kernel.scalars.length) / 4);
