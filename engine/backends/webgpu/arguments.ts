import type { Buffer, Kernel } from '../../compiler/index.ts';

/**
 * A dispatch's uniform is a row of int32: these, then where each packed buffer starts, then the kernel's scalars.
 * `first` is the number of the dispatch's first thread.
 */
export const HEADER = ['step', 'count', 'first', 'zero'];

/** Which of a kernel's buffers get a binding, and which share one because the device has too few. */
export interface Bindings {
  readonly bound: readonly Buffer[];
  readonly packed: readonly Buffer[];
}

/** Packed buffers are copied in and out around each launch, so the smallest are the ones to pack. */
export function bindingsOf({ buffers }: Kernel, most: number): Bindings {
  const smallestFirst = buffers.toSorted((a, b) => a.length - b.length);
  const packed = new Set(buffers.length <= most ? [] : smallestFirst.slice(0, buffers.length - most + 1));
  return {
    bound: buffers.filter((buffer) => !packed.has(buffer)),
    packed: buffers.filter((buffer) => packed.has(buffer)),
  };
}

export const packedSlot = (position: number): number => HEADER.length + position;
export const scalarSlot = ({ packed }: Bindings, position: number): number => packedSlot(packed.length) + position;

/** The uniform's length in vec4s. */
export const uniformQuads = (kernel: Kernel, bindings: Bindings): number =>
  Math.ceil(scalarSlot(bindings, kernel.scalars.length) / 4);
