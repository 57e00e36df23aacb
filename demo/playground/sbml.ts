import { type Model, timeAxis } from 'ordinate';
import type { Scene } from './stage.ts';

const STOPS = 500;

/** A file of SBML, run from 0 to `stop`. Its reader is fetched with the first file. */
export async function sceneOfSbml(file: File, stop: number): Promise<Scene> {
  const { readSbml } = await import('ordinate/io');
  const model: Model = await readSbml(file, { time: timeAxis({ stop, step: stop / STOPS }) });
  // The rates of reactions are histories too, and a name with a dot is a helper.
  const named = model.histories.filter((name) => !name.includes('.'));
  const { histories } = model.toJSON();
  const states = named.filter((name) => !('update' in Object(histories[name])));
  return { model, plots: [{ histories: states.length > 0 ? states : named, height: 360 }], isRandom: false };
}
