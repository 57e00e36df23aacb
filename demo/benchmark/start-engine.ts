import { model, ndtest } from 'ordinate';

/** Ordinate fetches its worker, its compiler and the code of models as they are needed. This needs them all. */
export async function startEngine(): Promise<void> {
  await ndtest([300, 300]).exp().compute({ backend: 'wasm' });
  await model({ time: 'time=0..1', histories: { x: { init: 0, derivative: '1' } } }).run({ backend: 'js' });
}
