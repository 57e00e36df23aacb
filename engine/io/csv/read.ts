import type { LabelledArray } from '../../array/index.ts';
import { FormatError } from '../../errors/index.ts';
import { expectKind } from '../files/kinds.ts';
import { type KnownKeys, settle } from '../files/options.ts';
import { type Input, readSource, type Source, titleOf } from '../files/source.ts';
import { runTask, type Task } from '../files/task.ts';
import { TABLE_OPTIONS, type TableAxes, type TableOptions, type Traits } from '../table/options.ts';
import { readTable } from '../table/read.ts';
import { scannable } from './encoding.ts';
import { Scanner } from './scanner.ts';
import { declaredSeparator, guessSeparator } from './separator.ts';

export interface ReadCsvOptions extends TableOptions {
  /** The separator, or `'whitespace'` for runs of spaces. By default that, a comma, a semicolon, a tab or a bar, whichever the file has. */
  sep?: string;
  /** A second separator, between the labels in the first cell of each row. */
  headersep?: string;
  /** Needed only for a file that is not in UTF-8, UTF-16 or Windows-1252. */
  encoding?: string;
}

export const CSV_OPTIONS = [...TABLE_OPTIONS, 'sep', 'headersep', 'encoding'] as const;

/** Reads an array from comma-separated text, or from text with any other separator. */
export const readCsv = <const Options extends ReadCsvOptions = ReadCsvOptions>(
  source: Source,
  options?: Options & KnownKeys<Options, ReadCsvOptions>,
): Promise<LabelledArray<TableAxes<Options>>> => read('readCsv', source, options, {});

/** Reads an array from tab-separated text. */
export const readTsv = <const Options extends ReadCsvOptions = ReadCsvOptions>(
  source: Source,
  options?: Options & KnownKeys<Options, ReadCsvOptions>,
): Promise<LabelledArray<TableAxes<Options>>> => read('readTsv', source, options, { sep: '\t' });

/** Reads one of Eurostat's TSV files, old or new, gzipped or not. `:` is NaN, and flags such as the `p` of `12.3 p` are dropped. */
export const readEurostat = <const Options extends ReadCsvOptions = ReadCsvOptions>(
  source: Source,
  options?: Options & KnownKeys<Options, ReadCsvOptions>,
): Promise<LabelledArray<TableAxes<Options>>> => read('readEurostat', source, options, { sep: '\t', headersep: ',' });

async function read<Names extends string>(
  call: string,
  source: Source,
  given: ReadCsvOptions | undefined,
  defaults: ReadCsvOptions,
): Promise<LabelledArray<Names>> {
  const { sep = defaults.sep, headersep = defaults.headersep, ...rest } = settle(call, given, CSV_OPTIONS);
  const options = { ...rest, sep, headersep };
  return runTask(options, async (task) => {
    const input = await readSource(source, options, task.part(0, 0.2));
    return readCsvInput(input, options, task.part(0.2, 1), call === 'readEurostat') as Promise<LabelledArray<Names>>;
  });
}

export async function readCsvInput(
  input: Input,
  options: ReadCsvOptions,
  task: Task,
  hasFlags = false,
): Promise<LabelledArray> {
  const { rows, traits } = await openText(input, options, task.part(0, 0));
  return (await readTable(rows, options, { ...traits, hasFlags }, task)).array;
}

export async function openText(
  input: Input,
  options: ReadCsvOptions,
  task: Task,
): Promise<{ rows: Scanner; traits: Traits }> {
  const title = titleOf(input);
  expectKind(input.bytes, 'other', 'a table as text', title);
  const bytes = await scannable(input.bytes, options.encoding, title, task);
  if (bytes.subarray(0, 4096).includes(0))
    throw new FormatError(`Expected a table as text, but ${title} is a binary file.`);
  const sep = options.sep ?? declaredSeparator(bytes) ?? guessSeparator(bytes);
  // Ctrl-Z ends the files of some old programs.
  const text = bytes.at(-1) === 0x1a ? bytes.subarray(0, -1) : bytes;
  const traits = { hasCodes: options.headersep !== undefined, mayHaveCommas: sep === ';' && !options.sep };
  return { rows: new Scanner(text, { sep, headersep: options.headersep }, title), traits };
}
