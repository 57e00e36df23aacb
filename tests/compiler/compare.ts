import { evaluateNow } from '../../engine/backends/js/index.ts';
import { parseProgram, toCall } from '../../engine/graph/index.ts';

export const newCounters = () => ({
  dispatches: 0,
  submits: 0,
  compiles: 0,
  uploadedBytes: 0,
  downloadedBytes: 0,
  deviceBytes: 0,
});

/** Runs roots on a backend as the runtime would, and frees all that it made. */
export async function runOn(backend, roots, pause = async () => {}) {
  const call = toCall(roots);
  const executable = await backend.compile(parseProgram(call.text));
  const buffers = call.inputs.map((node) => backend.upload(node.source.values, node.dtype));
  try {
    const outputs = await executable.run([...buffers], call.scalars, pause);
    buffers.push(...outputs);
    return await Promise.all(outputs.map((output) => backend.download(output)));
  } finally {
    for (const buffer of buffers) backend.release(buffer);
  }
}

/** Describes each root on which a backend differs from js. */
export async function differences(backend, roots) {
  const [got, wanted] = [await runOn(backend, roots), evaluateNow(roots)];
  return roots.flatMap((root, i) => {
    const tolerance = { float32: 2e-5, float64: 1e-13 }[root.dtype] ?? 0;
    const isOff = (value, at) =>
      !Object.is(value, got[i][at]) && !(Math.abs(value - got[i][at]) <= tolerance * (1 + Math.abs(value)));
    const at = wanted[i].findIndex(isOff);
    if (got[i].length !== wanted[i].length) return [`root ${i} has ${got[i].length} values, not ${wanted[i].length}`];
    return at < 0 ? [] : [`root ${i} at ${at} is ${got[i][at]}, not ${wanted[i][at]}`];
  });
}
