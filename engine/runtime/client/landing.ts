import { allocate, copyOfValues, type HostArray, type Node, sizeOf } from '../../graph/index.ts';
import { bytesOf } from '../cost.ts';
import { isShared } from '../protocol.ts';

const PAGE_BYTES = 4096;
/** A smaller result is never lent, and for a larger one this thread would be deaf for too long. */
const LEAST_BYTES = 2 ** 15;
const MOST_BYTES = 2 ** 26;

/** Whether the last large result came in shared memory, as the next one is then likely to. */
let wasLent = false;

/**
 * The memory into which a job's results are copied, where the engine lends them. The first write to each fresh page takes
 * far longer than the copy itself, so those writes are made while this thread would only be waiting.
 */
export class Landing {
  readonly #roots: readonly Node[];
  #ready: readonly (HostArray | undefined)[] | undefined;

  constructor(roots: readonly Node[]) {
    this.#roots = roots;
  }

  /** Call with the reply that is awaited, once its job is sent. */
  prepareDuring<T>(reply: T): T {
    const bytes = this.#roots.reduce((total, root) => total + bytesOf(root), 0);
    if (wasLent && bytes <= MOST_BYTES) this.#ready ??= this.#roots.map(touched);
    return reply;
  }

  /** The values of root `i` as the caller's own. */
  own(values: HostArray, i: number): HostArray {
    if (mayBeLent(this.#roots[i])) wasLent = isShared(values);
    if (!isShared(values)) return values;
    const ready = this.#ready?.[i];
    ready?.set(values);
    return ready ?? copyOfValues(values);
  }
}

const mayBeLent = (root: Node): boolean => root.dtype !== 'bool' && bytesOf(root) >= LEAST_BYTES;

function touched(root: Node): HostArray | undefined {
  if (!mayBeLent(root)) return undefined;
  const values = allocate(root.dtype, sizeOf(root.shape));
  for (let i = 0; i < values.length; i += PAGE_BYTES / values.BYTES_PER_ELEMENT) values[i] = 1;
  return values;
}
