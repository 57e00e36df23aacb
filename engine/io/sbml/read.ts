import { type Axis, timeAxis } from '../../axes/index.ts';
import { ArgumentError, checkChoice, checkOptions } from '../../errors/index.ts';
import { type Model, type ModelSpec, model } from '../../index.ts';
import type { Limits } from '../files/limits.ts';
import { settle } from '../files/options.ts';
import { readSource, type Source, titleOf } from '../files/source.ts';
import { runTask, type TaskOptions } from '../files/task.ts';

export interface ReadSbmlOptions extends Pick<Limits, 'maxBytes'>, TaskOptions {
  /** The times at which results are given, starting from 0. By default 0 to 100, in steps of 0.1. */
  time?: Axis | string;
  /** `'stiff'` by default. With `'gillespie'`, each kinetic law is a reaction's propensity. */
  method?: ModelSpec['method'];
  /** What the histories of the species hold. By default, what each one's id stands for in the file's mathematics. */
  species?: 'amount' | 'concentration';
}

const OPTIONS = ['time', 'method', 'species', 'maxBytes', 'signal', 'onProgress'];

/**
 * Reads a model in SBML Level 2 or 3. Each id that is a plain constant becomes a param, and any other a history. A
 * reaction's local parameter is named like `R1.k`. What isn't supported is a `FormatError` that gives its line.
 *
 *     const run = await (await readSbml('glycolysis.xml')).run();
 */
export async function readSbml(source: Source, options?: ReadSbmlOptions): Promise<Model> {
  const {
    time = timeAxis({ start: 0, stop: 100, step: 0.1 }),
    method = 'stiff',
    species,
    ...rest
  } = checkOptions('readSbml', options, OPTIONS);
  if (species !== undefined) checkChoice('The option species of readSbml', species, ['amount', 'concentration']);
  const settled = settle('readSbml', rest, ['maxBytes']);
  return runTask(settled, async (task) => {
    const [input, { translate }] = await Promise.all([
      readSource(source, settled, task.part(0, 0.1)),
      import('./translate.ts'),
    ]);
    const entries = await translate(
      input.bytes,
      titleOf(input),
      { species, isExact: method === 'gillespie' },
      task.part(0.1, 0.5),
    );
    await task.pause(0.5);
    const result = model({ time, method, ...entries } as ModelSpec) as Model;
    await task.pause(1);
    const [start] = result.time.labels;
    if (start === 0) return result;
    throw new ArgumentError(`An SBML model starts at time 0, so time must start there too, not at ${start}.`);
  });
}
