import type { LabelledArray } from '../../array/index.ts';
import { FormatError } from '../../errors/index.ts';
import { expectKind } from '../files/kinds.ts';
import { settle } from '../files/options.ts';
import { type Input, readSource, type Source, titleOf } from '../files/source.ts';
import { runTask, type Task } from '../files/task.ts';
import { readTable, TABLE_OPTIONS, type TableOptions } from '../table/read.ts';
import { scannable } from './encoding.ts';
import { Scanner } from './scanner.ts';
import { declaredSeparator, guessSeparator } from './separator.ts';

export interface ReadCsvOptions extends TableOptions {
  /** The separator. By default a comma, semicolon, tab or bar, whichever the file has. */
  sep?: string;
  /** A second separator, between the labels in the first cell of each row. */
  headersep?: string;
  /** Needed only for a file that is not in UTF-8, UTF-16 or Windows-1252. */
  encoding?: string;
}

const OPTIONS = [...TABLE_OPTIONS, 'sep', 'headersep', 'encoding'] as const;

/** Reads an array from comma-separated text, or from text with any other separator. */
export const readCsv = (source: Source, options?: ReadCsvOptions): Promise<LabelledArray> =>
  read('readCsv', source, options, {});

/** Reads an array from tab-separated text. */
export const readTsv = (source: Source, options?: ReadCsvOptions): Promise<LabelledArray> =>
  read('readTsv', source, options, { sep: '\t' });

/** Reads one of Eurostat's TSV files, old or new, gzipped or not. `:` is NaN, and flags such as the `p` of `12.3 p` are dropped. */
export const readEurostat = (source: Source, options?: ReadCsvOptions): Promise<LabelledArray> =>
  read('readEurostat', source, options, { sep: '\t', headersep: ',' });

async function read(
  call: string,
  source: Source,
  given: ReadCsvOptions | undefined,
  defaults: ReadCsvOptions,
): Promise<LabelledArray> {
  const { sep = defaults.sep, headersep = defaults.headersep, ...rest } = settle(call, given, OPTIONS);
  const options = { ...rest, sep, headersep };
  return runTask(options, async (task) => {
    const input = await readSource(source, options, task.part(0, 0.2));
    return readCsvInput(input, options, task.part(0.2, 1), call === 'readEurostat');
  });
}

export async function readCsvInput(
  input: Input,
  options: ReadCsvOptions,
  task: Task,
  hasFlags = false,
): Promise<LabelledArray> {
  const { rows, sep } = await openText(input, options, task.part(0, 0));
  const traits = { hasFlags, hasCodes: options.headersep !== undefined, mayHaveCommas: sep === ';' && !options.sep };
  return readTable(rows, options, traits, task);
}

export async function openText(
  input: Input,
  options: ReadCsvOptions,
  task: Task,
): Promise<{ rows: Scanner; sep: string }> {
  const title = titleOf(input);
  expectKind(input.bytes, 'other', 'a table as text', title);
  const bytes = await scannable(input.bytes, options.encoding, title, task);
  if (bytes.subarray(0, 4096).includes(0))
    throw new FormatError(`Expected a table as text, but ${title} is a binary file.`);
  const sep = options.sep ?? declaredSeparator(bytes) ?? guessSeparator(bytes);
  // Ctrl-Z ends the files of some old programs.
  const text = bytes.at(-1) === 0x1a ? bytes.subarray(0, -1) : bytes;
  return { rows: new Scanner(text, { sep, headersep: options.headersep }, title), sep };
}
