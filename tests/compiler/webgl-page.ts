// Runs in the page: WebGL backends with chosen limits, and the graphs to try them on.
import { limitsOf, openContext } from '../../engine/backends/webgl/context.ts';
import { WebglBackend } from '../../engine/backends/webgl/index.ts';
import { newCounters } from './compare.ts';

export { honoursNaN } from '../../engine/backends/webgl/probe.ts';
export * as graph from '../../engine/graph/index.ts';
export * from './compare.ts';
export * from './graphs.ts';

export function open({ limits = {}, trustsNaN = true } = {}) {
  const [gl, counters] = [openContext(), newCounters()];
  return { gl, counters, backend: new WebglBackend(gl, { ...limitsOf(gl), ...limits }, counters, trustsNaN) };
}
