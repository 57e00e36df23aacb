import { type KernelFunction, kernelFunctionOf } from '../kernel-function.ts';
import { JobQueue } from './job-queue.ts';

/** Hands a pool's thread one more kernel, with all that it needs to run it. */
export interface ThreadMessage {
  readonly thread: number;
  readonly threads: number;
  readonly memory: WebAssembly.Memory;
  readonly queue: SharedArrayBuffer;
  readonly kernel: number;
  readonly module: WebAssembly.Module;
  /** Kernels that will not be asked for again. */
  readonly retired: readonly number[];
}

const kernels = new Map<number, KernelFunction>();

/** What a pool's thread does with each message. It serves jobs until one needs a kernel that is still on its way. */
export function serveThread(message: unknown): void {
  const { thread, threads, memory, kernel, module, retired, ...rest } = message as ThreadMessage;
  for (const id of retired) kernels.delete(id);
  kernels.set(kernel, kernelFunctionOf(new WebAssembly.Instance(module, { engine: { memory } })));
  const queue = new JobQueue(rest.queue);
  const kernelOf = (id: number): KernelFunction | undefined => kernels.get(id);
  for (let seen = queue.posted; queue.work(thread, threads, kernelOf); seen = queue.posted) queue.awaitJobAfter(seen);
}
