import type { BackendName, Counters, KernelSource } from '../backends/backend.ts';
import { evaluateNow } from '../backends/js/index.ts';
import { type DataNode, data, type HostArray, type Node } from '../graph/index.ts';

export interface ComputeOptions {
  backend?: 'auto' | BackendName;
  signal?: AbortSignal;
  onProgress?: (fraction: number) => void;
}
export interface ReadOptions extends ComputeOptions {
  into?: HostArray;
}
export interface Explanation {
  backend: BackendName;
  reason: string;
  kernels: KernelSource[];
}

export const evaluateSync = (roots: readonly Node[]): HostArray[] => evaluateNow(roots);

export async function evaluate(roots: readonly Node[], _options?: ComputeOptions): Promise<DataNode[]> {
  return evaluateSync(roots).map((values, i) => data(values, roots[i].shape, roots[i].dtype));
}

export const persist = evaluate;

export async function read(root: Node, { into }: ReadOptions = {}): Promise<HostArray> {
  const [values] = evaluateSync([root]);
  into?.set(values);
  return into ?? values.slice();
}

export async function explain(_roots: readonly Node[], _options?: ComputeOptions): Promise<Explanation> {
  return { backend: 'js', reason: 'It is the only backend.', kernels: [] };
}

export function dispose(_node: DataNode): void {}

export async function stats(): Promise<Counters> {
  return { dispatches: 0, submits: 0, compiles: 0, uploadedBytes: 0, downloadedBytes: 0, deviceBytes: 0 };
}
