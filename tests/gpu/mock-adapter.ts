/** A `navigator.gpu` for Node that passes for hardware. It records what it is asked, and runs no shader unless told how. */

import { vi } from 'vitest';

export interface Dispatch {
  readonly code: string;
  readonly groups: number;
  /** The dispatch's uniform. */
  readonly words: Int32Array;
}

export interface MockOptions {
  /** Gives the function that runs a shader on the bytes of its bindings. */
  compile?(code: string): (bindings: Uint8Array[], groups: [number, number]) => void;
  subgroupSize?: number;
  limits?: Record<string, number>;
}

const DEFAULT_LIMITS = {
  maxBufferSize: 2 ** 28,
  maxStorageBufferBindingSize: 2 ** 27,
  maxStorageBuffersPerShaderStage: 8,
  maxComputeWorkgroupsPerDimension: 65_535,
};

/** Gives the list to which each dispatch but the probes' is added. */
export function installMockAdapter({ compile, subgroupSize, limits: given }: MockOptions = {}): Dispatch[] {
  const dispatches: Dispatch[] = [];
  const limits = { ...DEFAULT_LIMITS, ...given };
  const features = new Set(subgroupSize ? ['subgroups'] : []);
  const info = { vendor: 'mock', subgroupMinSize: subgroupSize };
  const same = (descriptor) => descriptor;
  const pipelineOf = ({ compute }) => ({
    ...compute.module,
    run: compile?.(compute.module.code),
    getBindGroupLayout: same,
  });

  function createCommandEncoder() {
    const commands: (() => void)[] = [];
    const state = {};
    const dispatch = ({ pipeline, group, offset }, groups) => {
      const bindings = group.entries.map(({ resource: { buffer, size } }) =>
        size ? buffer.bytes.subarray(offset, offset + size) : buffer.bytes,
      );
      if (offset !== undefined) {
        const words = new Int32Array(bindings[0].slice().buffer);
        dispatches.push({ code: pipeline.code, groups: groups[0] * groups[1], words });
      }
      pipeline.run?.(bindings, groups);
    };
    const pass = {
      setPipeline: (pipeline) => Object.assign(state, { pipeline }),
      setBindGroup: (_, group, offsets) => Object.assign(state, { group, offset: offsets?.[0] }),
      dispatchWorkgroups: (x, y = 1) => commands.push(dispatch.bind(null, { ...state }, [x, y])),
      end() {},
    };
    return {
      beginComputePass: () => pass,
      copyBufferToBuffer: (from, start, to, at, size) =>
        commands.push(() => to.bytes.set(from.bytes.subarray(start, start + size), at)),
      finish: () => commands,
    };
  }

  function createBuffer({ size }) {
    if (size > limits.maxBufferSize) throw new Error(`A buffer of ${size} bytes passes the limit.`);
    const bytes = new Uint8Array(size);
    return { size, bytes, async mapAsync() {}, getMappedRange: () => bytes.buffer, unmap() {}, destroy() {} };
  }

  const queue = {
    async onSubmittedWorkDone() {},
    submit(lists) {
      for (const command of lists.flat()) command();
    },
    writeBuffer({ bytes }, at, words, start = 0, length = words.length) {
      if (length === 0) throw new Error('An empty write makes Deno panic.');
      bytes.set(new Uint8Array(words.buffer, words.byteOffset + 4 * start, 4 * length), at);
    },
  };
  const requestDevice = async () => ({
    limits,
    features,
    adapterInfo: info,
    queue,
    lost: new Promise(() => {}),
    createBuffer,
    createCommandEncoder,
    createShaderModule: same,
    createBindGroupLayout: same,
    createPipelineLayout: same,
    createBindGroup: same,
    createComputePipeline: pipelineOf,
    createComputePipelineAsync: async (descriptor) => pipelineOf(descriptor),
    pushErrorScope() {},
    popErrorScope: async () => null,
    destroy() {},
  });
  const gpu = { requestAdapter: async () => ({ info, limits, features, requestDevice }) };
  vi.stubGlobal('navigator', { userAgent: 'mock', hardwareConcurrency: 4, gpu });
  vi.stubGlobal('GPUBufferUsage', { MAP_READ: 1, COPY_SRC: 4, COPY_DST: 8, UNIFORM: 64, STORAGE: 128 });
  vi.stubGlobal('GPUShaderStage', { COMPUTE: 4 });
  vi.stubGlobal('GPUMapMode', { READ: 1 });
  return dispatches;
}
