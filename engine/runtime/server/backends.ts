import type { Backend, BackendName } from '../../backends/backend.ts';
import { createJsBackend } from '../../backends/js/index.ts';
import type { WasmOptions } from '../../backends/wasm/index.ts';
import { whyNoWasm, whyNoWebgl, whyNoWebglHardware, whyNoWebgpu, whyNoWebgpuHardware } from './probes.ts';

export interface StartOptions extends WasmOptions {
  readonly flushSubnormals: boolean;
}

interface Row {
  whyAbsent(): string | undefined;
  /** Only GPU backends have this: why `auto` should leave one that works alone. */
  whyNoHardware?(): string | undefined | Promise<string | undefined>;
  start(options: StartOptions): Backend | Promise<Backend>;
}

/** In the order that `auto` prefers them. The build makes each dynamic import here a file of its own. */
export const BACKENDS: Record<BackendName, Row> = {
  webgpu: {
    whyAbsent: whyNoWebgpu,
    whyNoHardware: whyNoWebgpuHardware,
    start: async (options) => (await import('../../backends/webgpu/index.ts')).createWebgpuBackend(options),
  },
  webgl: {
    whyAbsent: whyNoWebgl,
    whyNoHardware: whyNoWebglHardware,
    start: async (options) => (await import('../../backends/webgl/index.ts')).createWebglBackend(options),
  },
  wasm: {
    whyAbsent: whyNoWasm,
    start: async (options) => (await import('../../backends/wasm/index.ts')).createWasmBackend(options),
  },
  js: { whyAbsent: () => undefined, start: ({ counters }) => createJsBackend(counters) },
};

export const isGpu = (name: BackendName): boolean => 'whyNoHardware' in BACKENDS[name];
