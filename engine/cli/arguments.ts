import { parseArgs } from 'node:util';
import { ArgumentError, checkChoice, didYouMean, quote } from '../errors/index.ts';
import type { ReadSbmlOptions } from '../io/index.ts';
import type { RunOptions, Shard } from '../model/index.ts';
import type { Settings } from '../runtime/index.ts';

export const USAGE = `Runs a model saved with JSON.stringify(model), or one in SBML.

Usage: ordinate run MODEL.json [options]
       ordinate run MODEL.xml [options]

  -p, --param NAME=VALUE   a number; a sweep, as 0.1,0.2,0.5 or START:STOP:STEP; or an array, as @FILE
      --params FILE        many params: a JSON object, or a session (.h5, .xlsx, a folder of CSV files)
      --init NAME=VALUE    the start of a history, in any of the forms of --param
  -r, --record NAME[=HOW]  keep this history: all (the default), last, or a number n for every nth stop
  -o, --out PATH           a .csv, .h5 or .xlsx file, or a folder for CSV files; by default CSV on standard output
      --shard I/N          run part I (from 1) of N of the first sweep, with the same draws as the whole
      --time RANGE         the times of the results, as START:STOP:STEP; by default the model's, or 0:100:0.1 for SBML
      --method NAME        adaptive, stiff, gillespie, euler, heun or rk4; by default the model's, or stiff for SBML
      --species UNIT       for SBML, amount or concentration; by default as each species is declared
      --rtol X, --atol X   the tolerances of the adaptive and stiff methods
      --max-steps N        the most steps, or reactions, between two stops
      --delay-steps N      how many of the latest steps a delay can look back over
      --trials N           run a stochastic model N times, along an axis named trial
      --independent        give each member of a sweep its own draws
      --on-failure nan     make a member whose solver fails NaN, and let the others finish
      --seed N             the seed of the draws; 0 by default
      --dtype TYPE         float64 (the default) or float32
      --backend NAME       auto (the default), wasm or js
      --threads N          by default one for each core, up to 8
  -q, --quiet              show no progress
  -h, --help`;

const OPTIONS = {
  param: { type: 'string', short: 'p', multiple: true },
  params: { type: 'string' },
  init: { type: 'string', multiple: true },
  record: { type: 'string', short: 'r', multiple: true },
  out: { type: 'string', short: 'o' },
  shard: { type: 'string' },
  time: { type: 'string' },
  method: { type: 'string' },
  species: { type: 'string' },
  rtol: { type: 'string' },
  atol: { type: 'string' },
  'max-steps': { type: 'string' },
  'delay-steps': { type: 'string' },
  trials: { type: 'string' },
  independent: { type: 'boolean' },
  'on-failure': { type: 'string' },
  seed: { type: 'string', default: '0' },
  dtype: { type: 'string' },
  backend: { type: 'string' },
  threads: { type: 'string' },
  quiet: { type: 'boolean', short: 'q', default: false },
  help: { type: 'boolean', short: 'h' },
} as const;

export type Assignment = readonly [name: string, text: string];

/** What a command line asks for. The library checks the values that it is handed. */
export interface Command {
  readonly modelFile: string;
  readonly time: string | undefined;
  readonly method: ReadSbmlOptions['method'];
  readonly species: ReadSbmlOptions['species'];
  readonly paramsFile: string | undefined;
  readonly params: readonly Assignment[];
  readonly init: readonly Assignment[];
  readonly options: RunOptions;
  readonly settings: Partial<Settings>;
  readonly out: string | undefined;
  readonly isQuiet: boolean;
}

/** Gives `undefined` where the usage is asked for. */
export function parseCommand(args: string[]): Command | undefined {
  const { values, positionals } = parse(args);
  if (values.help || args.length === 0) return undefined;
  const [verb, modelFile, ...rest] = positionals;
  checkChoice('The command', verb, ['run']);
  if (modelFile === undefined || rest.length > 0) {
    throw new ArgumentError('run takes one model file, as in: ordinate run sir.json');
  }
  const numberFor = (name: 'rtol' | 'atol' | 'max-steps' | 'delay-steps' | 'trials' | 'threads'): number | undefined =>
    values[name] === undefined ? undefined : numberOf(`--${name}`, values[name]);
  return {
    modelFile,
    time: values.time,
    method: values.method as Command['method'],
    species: values.species as Command['species'],
    paramsFile: values.params,
    params: (values.param ?? []).map((text) => assignmentOf('--param', text)),
    init: (values.init ?? []).map((text) => assignmentOf('--init', text)),
    options: {
      record: values.record && Object.fromEntries(values.record.map(recordingOf)),
      shard: values.shard === undefined ? undefined : shardOf(values.shard),
      seed: numberOf('--seed', values.seed),
      dtype: values.dtype,
      rtol: numberFor('rtol'),
      atol: numberFor('atol'),
      maxSteps: numberFor('max-steps'),
      delaySteps: numberFor('delay-steps'),
      trials: numberFor('trials'),
      independent: values.independent,
      onFailure: values['on-failure'],
    } as RunOptions,
    settings: {
      backend: values.backend as Settings['backend'],
      threads: numberFor('threads'),
    },
    out: values.out,
    isQuiet: values.quiet,
  };
}

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    const { message } = error as Error;
    const [, unknown] = /^Unknown option '(.*?)'/.exec(message) ?? [];
    if (!unknown) throw new ArgumentError(message);
    const known = Object.keys(OPTIONS).map((name) => `--${name}`);
    throw new ArgumentError(`There is no option ${unknown}; --help lists them.${didYouMean(unknown, known)}`);
  }
}

export function numberOf(what: string, text: string): number {
  const value = text.trim() === '' ? Number.NaN : Number(text);
  if (Number.isNaN(value)) throw new ArgumentError(`${what} takes a number, not ${quote(text)}.`);
  return value;
}

function assignmentOf(option: string, text: string): Assignment {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name === undefined) throw new ArgumentError(`${option} takes NAME=VALUE, as in beta=0.3, not ${quote(text)}.`);
  return [name, value];
}

function recordingOf(text: string): [string, string | { every: number }] {
  const [, name, how = 'all'] = /^([^=]*)(?:=(.*))?$/s.exec(text) as RegExpExecArray;
  return [name, /^\d+$/.test(how) ? { every: Number(how) } : how];
}

function shardOf(text: string): Shard {
  const [, part, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
  if (!(part >= 1 && part <= count)) {
    throw new ArgumentError(`--shard takes I/N with I from 1 to N, as in 2/8, not ${quote(text)}.`);
  }
  return { index: part - 1, count };
}
