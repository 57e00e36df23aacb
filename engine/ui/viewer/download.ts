import { ArgumentError, isscalar, LabelledArray, Session, session } from '../../index.ts';
import { readCsv, saveSession, writeCsv } from '../../io/index.ts';
import { h } from '../base/dom.ts';
import { arrayOf, type Viewable } from './items.ts';

/** The formats in which a viewer saves. */
export type DownloadFormat = 'csv' | 'xlsx' | 'h5';

/** What Excel asks of a sheet's name. */
const SHEET_NAME = /^(?!')[^\p{Cc}:\\/?*[\]]{1,31}(?<!')$/u;

export interface Download {
  readonly file: File;
  /** Whether it has every item. */
  readonly isWhole: boolean;
  /** Sentences on what the format could not hold as it was. */
  readonly notes: string[];
}

const listed = (names: readonly string[]): string => names.map((name) => `'${name}'`).join(', ');

/** Writes a file. A CSV file holds one table, so it gets the item that is `shown`. */
export async function fileOf(
  value: Viewable,
  shown: string | undefined,
  format: DownloadFormat,
  stem: string,
): Promise<Download> {
  const all = value instanceof Session ? value : session({ [stem]: value });
  if (format === 'xlsx') return workbookOf(all, stem);
  if (format === 'h5')
    return { file: new File([await saveSession(all, { format })], `${stem}.h5`), isWhole: true, notes: [] };
  const name = shown ?? stem;
  if (!all.has(name)) throw new ArgumentError('There is no table to save.');
  const isWhole = all.length === 1;
  const notes = isWhole ? [] : [`A CSV file holds one table, so it has only ${listed([name])}.`];
  return { file: await csvOf(arrayOf(all.get(name)), `${name}.csv`), isWhole, notes };
}

/**
 * A backslash marks where the labels end, but other programs take it for part of a name. It is left out where the table
 * reads back the same without it.
 */
async function csvOf(array: LabelledArray, name: string): Promise<File> {
  const { names } = array.axes;
  if (names.length > 2 && names.at(-1) === null) {
    const plain = new File([await writeCsv(array, { dialect: 'classic' })], name);
    const back = await readCsv(plain).catch(() => undefined);
    if (back?.axes.equals(array.axes)) return plain;
  }
  return new File([await writeCsv(array)], name);
}

async function workbookOf(all: Session, stem: string): Promise<Download> {
  const namesOf = (holds: (item: unknown) => boolean): string[] => all.keys().filter((name) => holds(all.get(name)));
  const kept = namesOf((item) => item instanceof LabelledArray || isscalar(item));
  const left = all.keys().filter((name) => !kept.includes(name));
  const [scalars, mended] = [namesOf(isscalar), kept.filter((name) => !SHEET_NAME.test(name))];
  const sheets = session(
    kept.map((name) => [name, arrayOf(all.get(name))] as const),
    { meta: all.meta },
  );
  const notes = [
    scalars.length > 0 && `Each single value has a sheet of its own: ${listed(scalars)}.`,
    mended.length > 0 && `Excel limits the names of sheets, so it shows another for ${listed(mended)}.`,
    left.length > 0 && `Excel has no place for ${listed(left)}. An HDF5 file keeps everything.`,
  ];
  const file = new File([await saveSession(sheets, { format: 'xlsx' })], `${stem}.xlsx`);
  return { file, isWhole: left.length === 0, notes: notes.filter((note) => note !== false) };
}

export function deliver(file: File): void {
  const href = URL.createObjectURL(file);
  h('a', { href, download: file.name }).click();
  // The browser gives no sign of when it has read the file.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
