import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { ArgumentError, checkChoice, FormatError, isPlainObject, LimitError, quote } from '../errors/index.ts';
import {
  array,
  arrayFromJSON,
  axis,
  type LabelledArray,
  type Model,
  modelFromJSON,
  sessionFromJSON,
} from '../index.ts';
import { loadSession, readCsv, readExcel, readSbml, readTsv } from '../io/index.ts';
import { type Assignment, type Command, numberOf } from './arguments.ts';

const LONGEST_RANGE = 10_000_000;

const ARRAY_READERS: Record<string, (file: string) => Promise<LabelledArray>> = {
  '.csv': readCsv,
  '.tsv': readTsv,
  '.xlsx': readExcel,
  '.json': async (file) => arrayFromJSON(await readJson(file)),
};

const SBML_ENDING = /\.(xml|sbml)(\.gz)?$/i;

export async function readModel({ modelFile, time, method, species }: Command): Promise<Model> {
  const stops =
    time === undefined
      ? undefined
      : axis(
          'time',
          rangeOf(
            '--time',
            time.split(':').map((part) => numberOf('--time', part)),
          ),
        );
  if (SBML_ENDING.test(modelFile)) return readSbml(modelFile, { time: stops, method, species });
  if (species !== undefined) throw new ArgumentError('--species is for SBML files, whose names end in .xml.');
  const model = modelFromJSON(await readJson(modelFile));
  return stops || method ? model.extend({ time: stops, method }) : model;
}

async function readJson(file: string): Promise<never> {
  try {
    return JSON.parse(await readFile(file, 'utf8')) as never;
  } catch (error) {
    throw new FormatError(`${quote(file)} can't be read as JSON: ${(error as Error).message}`);
  }
}

/** The params of a command. Those given one by one come first, in order, and override the file's. */
export async function readParams({ params, paramsFile }: Command): Promise<Record<string, unknown>> {
  const values = await valuesOf('--param', params);
  const fromFile = paramsFile === undefined ? [] : await entriesIn(paramsFile);
  return Object.fromEntries([...values, ...fromFile.filter(([name]) => !values.has(name))]);
}

export const readInit = async ({ init }: Command): Promise<Record<string, unknown>> =>
  Object.fromEntries(await valuesOf('--init', init));

async function valuesOf(option: string, assignments: readonly Assignment[]): Promise<Map<string, unknown>> {
  const values = new Map<string, unknown>();
  for (const [name, text] of assignments) values.set(name, await parseValue(option, name, text));
  return values;
}

async function entriesIn(file: string): Promise<[string, unknown][]> {
  if (extname(file).toLowerCase() !== '.json') return [...(await loadSession(file)).items()];
  const json: unknown = await readJson(file);
  if (!isPlainObject(json)) throw new FormatError(`${quote(file)} must hold an object, such as { "beta": 0.3 }.`);
  if (typeof json.format === 'string') return [...sessionFromJSON(json as never).items()];
  return Object.entries(json).map(([name, value]) => {
    if (Array.isArray(value)) return [name, sweep(name, value)];
    return [name, isPlainObject(value) ? arrayFromJSON(value as never) : value];
  });
}

async function parseValue(option: string, name: string, text: string): Promise<unknown> {
  if (text.startsWith('@')) {
    const file = text.slice(1);
    const ending = checkChoice(`The ending of ${quote(file)}`, extname(file).toLowerCase(), Object.keys(ARRAY_READERS));
    return ARRAY_READERS[ending](file);
  }
  if (text === 'true' || text === 'false') return text === 'true';
  const numbers = text.split(text.includes(':') ? ':' : ',').map((part) => numberOf(`${option} ${name}`, part));
  if (text.includes(':')) return sweep(name, rangeOf(name, numbers));
  return numbers.length > 1 ? sweep(name, numbers) : numbers[0];
}

/** An array along an axis that is named after the param and labelled with its values. */
const sweep = (name: string, values: number[]): LabelledArray => array(values, [axis(name, values)]);

function rangeOf(name: string, numbers: readonly number[]): number[] {
  const [start, stop, step] = numbers;
  // The margin keeps a stop that rounding has put just out of reach.
  const length = Math.floor((stop - start) / step + 1e-9) + 1;
  if (numbers.length !== 3 || !(length >= 1)) {
    throw new ArgumentError(
      `The range for ${quote(name)} must be START:STOP:STEP, with a step that leads to the stop.`,
    );
  }
  if (length > LONGEST_RANGE) {
    throw new LimitError(`The range for ${quote(name)} has ${length} values; the limit is ${LONGEST_RANGE}.`);
  }
  // 0.1 + 2 * 0.1 is to be labelled 0.3.
  return Array.from({ length }, (_, i) => Number((start + i * step).toPrecision(15)));
}
