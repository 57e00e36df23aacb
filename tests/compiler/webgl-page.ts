// Runs in the page: WebGL backends with chosen limits, and the graphs to try them on.
import { limitsOf, openContext } from '../../engine/backends/webgl/context.ts';
import { WebglBackend } from '../../engine/backends/webgl/index.ts';
import { allocate, data, map, parseProgram, toCall } from '../../engine/graph/index.ts';
import { newCounters, runOn } from './compare.ts';

export { honoursNaN } from '../../engine/backends/webgl/probe.ts';
export * as graph from '../../engine/graph/index.ts';
export * from './compare.ts';
export * from './graphs.ts';
export { WHILE_GRAPHS } from './webgpu-graphs.ts';

export function open({ limits = {}, trustsNaN = true } = {}) {
  const [gl, counters] = [openContext(), newCounters()];
  return { gl, counters, backend: new WebglBackend(gl, { ...limitsOf(gl), ...limits }, counters, trustsNaN) };
}

export const refusalOf = (backend, roots) => backend.refusal(parseProgram(toCall(roots).text));

export async function mapColumns(backend, op, dtype, columns) {
  const valuesOf = (column) => allocate(dtype, column.length).map((_, i) => column[i]);
  const operands = columns.map((column) => data(valuesOf(column), [column.length], dtype));
  return [...(await runOn(backend, [map(op, ...operands)]))[0]];
}
