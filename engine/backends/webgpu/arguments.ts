import { allExprs, type Buffer, isBounded, type Kernel } from '../../compiler/index.ts';

/**
 * A dispatch's uniform is a row of int32: these, then where each packed buffer and each window starts, then the kernel's scalars.
 * `step` and `count` are the steps made and to make, of `steps` in all. `first` is the number of the dispatch's first workgroup.
 */
export const HEADER = ['step', 'count', 'steps', 'first', 'zero'];

/** What a device can bind to one kernel. */
export interface BindingLimits {
  readonly count: number;
  /** The most values in one binding. */
  readonly length: number;
}

/** A buffer that is too long for one binding is held in pages of this length, a power of two. */
export const pageLengthOf = ({ length }: BindingLimits): number => 2 ** Math.floor(Math.log2(length));

/** The lengths of the pages that hold so many values: one page, wherever they fit. */
export function pagesOf(length: number, limits: BindingLimits): number[] {
  if (length <= limits.length) return [length];
  const page = pageLengthOf(limits);
  return Array.from({ length: Math.ceil(length / page) }, (_, i) => Math.min(page, length - i * page));
}

/** The pages in a window: see windows.ts. */
export const WINDOW = 2;

/** Workgroups that are dispatched with the same windows. They start where the stretch before ends. */
export interface Stretch {
  readonly end: number;
  /** One for each buffer that has a window. */
  readonly firstPages: readonly number[];
}

/** Which of a kernel's buffers get a binding for each of their pages, and which share one because the device has too few. */
export interface Bindings {
  readonly limits: BindingLimits;
  readonly bound: readonly Buffer[];
  readonly packed: readonly Buffer[];
  /** Those of `bound` of which only a window is bound at a time. */
  readonly windowed: readonly Buffer[];
  readonly stretches?: readonly Stretch[];
  /**
   * Those whose length is written in the shader, which makes the browser's check of each access cheaper. A buffer that
   * is indexed by the step is left out, or a run of another length would compile again.
   */
  readonly sized: ReadonlySet<Buffer>;
  /** Whether the device has the bindings for all that. */
  readonly fits: boolean;
}

/** Packed buffers are copied in and out around each launch, so the smallest are the ones to pack. */
export function bindingsOf(
  { buffers, effects }: Kernel,
  limits: BindingLimits,
  windowed: readonly Buffer[] = [],
): Bindings {
  const excess =
    buffers.reduce((total, buffer) => total + boundPagesOf(buffer, { limits, windowed }), 0) - limits.count;
  const smallestFirst = buffers.toSorted((a, b) => a.length - b.length);
  const packed = new Set(excess > 0 ? smallestFirst.slice(0, excess + 1) : []);
  const sized = new Set(buffers);
  for (const expr of allExprs(effects)) if ('buffer' in expr && !isBounded(expr.args[0])) sized.delete(expr.buffer);
  return {
    limits,
    sized,
    windowed,
    bound: buffers.filter((buffer) => !packed.has(buffer)),
    packed: buffers.filter((buffer) => packed.has(buffer)),
    fits: [...packed].reduce((total, buffer) => total + buffer.length, 0) <= limits.length,
  };
}

/** How many bindings a buffer takes. */
export function boundPagesOf(buffer: Buffer, { limits, windowed }: Pick<Bindings, 'limits' | 'windowed'>): number {
  return windowed.includes(buffer) ? WINDOW : pagesOf(buffer.length, limits).length;
}

export const packedSlot = (position: number): number => HEADER.length + position;
export const windowSlot = ({ packed }: Bindings, position: number): number => packedSlot(packed.length) + position;
export const scalarSlot = (bindings: Bindings, position: number): number =>
  windowSlot(bindings, bindings.windowed.length) + position;

/** The uniform's length in vec4s. */
export const uniformQuads = (kernel: Kernel, bindings: Bindings): number =>
  Math.ceil(scalarSlot(bindings, kernel.scalars.length) / 4);

/** One word of the uniform, in WGSL. */
export const word = (slot: number): string => `words[${slot >> 2}].${'xyzw'[slot & 3]}`;
export const headerWord = (name: string): string => word(HEADER.indexOf(name));
