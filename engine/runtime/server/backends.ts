import type { Backend, BackendName, Counters } from '../../backends/backend.ts';
import { createJsBackend } from '../../backends/js/index.ts';
import { BackendError } from '../../errors/index.ts';
import { whyNoWasm, whyNoWebgl, whyNoWebglHardware, whyNoWebgpu, whyNoWebgpuHardware } from './probes.ts';

/** What a backend is started with. */
export interface Supplies {
  readonly counters: Counters;
  /** The most threads to use. It follows `configure`, so it may change between runs. */
  readonly threads: number;
  spawnThread(): Promise<{ postMessage(message: unknown): void; terminate(): void }>;
}

interface Row {
  whyAbsent(): string | undefined;
  /** Only GPU backends have this: why `auto` should leave one that works alone. */
  whyNoHardware?(): string | undefined | Promise<string | undefined>;
  start(supplies: Supplies): Backend | Promise<Backend>;
}

const unwritten = (): never => {
  throw new BackendError('it is not part of this build');
};

/** In the order that `auto` prefers them. The build makes each dynamic import here a file of its own. */
export const BACKENDS: Record<BackendName, Row> = {
  webgpu: {
    whyAbsent: whyNoWebgpu,
    whyNoHardware: whyNoWebgpuHardware,
    start: unwritten,
  },
  webgl: {
    whyAbsent: whyNoWebgl,
    whyNoHardware: whyNoWebglHardware,
    start: unwritten,
  },
  wasm: { whyAbsent: whyNoWasm, start: unwritten },
  js: { whyAbsent: () => undefined, start: ({ counters }) => createJsBackend(counters) },
};

export const isGpu = (name: BackendName): boolean => 'whyNoHardware' in BACKENDS[name];
