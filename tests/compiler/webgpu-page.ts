// Runs in the page: WebGPU backends with chosen limits and tuning, and the graphs to try them on.
import { Gpu } from '../../engine/backends/webgpu/device.ts';
import { WebgpuBackend } from '../../engine/backends/webgpu/index.ts';
import { probe } from '../../engine/backends/webgpu/probe.ts';
import { allocate, data, draw, elementNumbers, map, randomBits, randomKey } from '../../engine/graph/index.ts';
import { newCounters, runOn } from './compare.ts';

export * as graph from '../../engine/graph/index.ts';
export * from './compare.ts';
export * from './graphs.ts';
export * from './random-loops.ts';
export * from './webgpu-graphs.ts';

export async function open({ isSoftware = true, limits = {}, tuning = {}, findings = {} } = {}) {
  const adapter = await navigator.gpu.requestAdapter();
  const device = await adapter.requestDevice({
    requiredFeatures: adapter.features.has('subgroups') ? ['subgroups'] : [],
  });
  const real = device.limits;
  Object.defineProperty(device, 'limits', { value: new Proxy({}, { get: (_, name) => limits[name] ?? real[name] }) });
  const gpu = new Gpu(device, isSoftware);
  Object.assign(gpu.tuning, tuning);
  const counters = newCounters();
  const found = { ...(await probe(gpu)), ...findings };
  return { counters, found, backend: new WebgpuBackend(gpu, counters, found) };
}

/** One operation on columns of operands. */
export async function applyOn(backend, op, dtype, columns) {
  const valuesOf = (column) => allocate(dtype, column.length).map((_, i) => column[i]);
  const operands = columns.map((column) => data(valuesOf(column), [column.length], dtype));
  return [...(await runOn(backend, [map(op, ...operands)]))[0]];
}

export function noise() {
  const [key, elements] = [randomKey(2 ** 40 + 5, -3), elementNumbers([1001])];
  return [...randomBits(key, elements), ...['uniform', 'normal'].map((law) => draw(law, key, elements, [], 'float32'))];
}
