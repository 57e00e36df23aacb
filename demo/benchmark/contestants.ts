/** Who takes part. The code of each library is in libraries/, and is fetched only by the worker that runs it. */

const LIBRARIES = {
  plain: 'Plain JS',
  ordinate: 'Ordinate',
  jax: 'jax-js',
  tfjs: 'TensorFlow.js',
  gpujs: 'gpu.js',
};
export type LibraryId = keyof typeof LIBRARIES;

export interface Contestant {
  readonly id: string;
  readonly title: string;
  readonly library: LibraryId;
  /** In the library's own words. */
  readonly backend: string;
  readonly runsOn: 'CPU' | 'WebGPU' | 'WebGL';
}

const contestant = (library: LibraryId, backend: string, runsOn: Contestant['runsOn']): Contestant => ({
  id: `${library}-${backend}`,
  title: `${LIBRARIES[library]} ${backend}`,
  library,
  backend,
  runsOn,
});

/** What every result is checked against, and every time compared with. */
export const BASELINE = contestant('plain', 'loop', 'CPU');

export const CONTESTANTS: readonly Contestant[] = [
  BASELINE,
  contestant('ordinate', 'wasm', 'CPU'),
  contestant('ordinate', 'js', 'CPU'),
  contestant('jax', 'wasm', 'CPU'),
  contestant('tfjs', 'wasm', 'CPU'),
  contestant('gpujs', 'webasm', 'CPU'),
  contestant('ordinate', 'webgpu', 'WebGPU'),
  contestant('jax', 'webgpu', 'WebGPU'),
  contestant('tfjs', 'webgpu', 'WebGPU'),
  contestant('gpujs', 'webgpu', 'WebGPU'),
  contestant('ordinate', 'webgl', 'WebGL'),
  contestant('gpujs', 'webgl2', 'WebGL'),
];
