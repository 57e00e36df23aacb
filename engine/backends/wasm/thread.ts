import { type KernelFunction, kernelFunctionOf } from './codegen/kernel-module.ts';
import { JobBoard } from './job-board.ts';

/** Hands a pool's thread one more kernel, with all that it needs to run it. */
export interface ThreadMessage {
  readonly thread: number;
  readonly threads: number;
  readonly memory: WebAssembly.Memory;
  readonly board: SharedArrayBuffer;
  readonly kernel: number;
  readonly module: WebAssembly.Module;
  /** Kernels that will not be asked for again. */
  readonly retired: readonly number[];
}

const kernels = new Map<number, KernelFunction>();

/** What a pool's thread does with each message. It serves jobs until one needs a kernel that is still in the post. */
export function serveThread(message: unknown): void {
  const { thread, threads, memory, kernel, module, retired, ...rest } = message as ThreadMessage;
  for (const id of retired) kernels.delete(id);
  kernels.set(kernel, kernelFunctionOf(new WebAssembly.Instance(module, { engine: { memory } })));
  const board = new JobBoard(rest.board);
  const kernelOf = (id: number): KernelFunction | undefined => kernels.get(id);
  for (let seen = board.posted; board.work(thread, threads, kernelOf); seen = board.posted) board.awaitJobAfter(seen);
}
