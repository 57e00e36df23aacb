import { didYouMean, FormatError, listOf, quote } from '../../errors/index.ts';
import { expectKind } from '../files/kinds.ts';
import { checkBytes, type Limits } from '../files/limits.ts';
import { capitalised, type Input, titleOf } from '../files/source.ts';
import type { Task } from '../files/task.ts';
import { isDateFormat } from './cells.ts';
import { sheetName } from './names.ts';
import { elementsOf, XmlCursor } from './xml.ts';
import { type Archive, openArchive, unzip } from './zip.ts';

/** The longest string that every engine can hold. */
const LONGEST_PART = 2 ** 29 - 24;

export interface SheetEntry {
  name: string;
  /** The path of its XML in the archive. */
  path: string;
  isHidden: boolean;
}

/** The parts of an .xlsx file (ECMA-376) that say what its sheets hold. */
export interface Workbook {
  title: string;
  archive: Archive;
  /** The paths of the main part, of its list of relationships, and of the shared strings and styles. */
  paths: { main: string; links: string; strings?: string; styles?: string };
  /** The worksheets; charts are left out. */
  sheets: SheetEntry[];
  is1904: boolean;
}

/** What a sheet's cells refer to by number. */
export interface Lookups {
  strings: string[];
  isDateStyle: boolean[];
  is1904: boolean;
}

export async function openWorkbook(input: Input, limits: Limits, task: Task): Promise<Workbook> {
  const title = titleOf(input);
  expectKind(input.bytes, 'zip', 'an .xlsx workbook', title);
  const book = { title, archive: openArchive(input.bytes, title) };
  const unzipped = [...book.archive.values()].reduce((total, entry) => total + entry.size, 0);
  checkBytes(unzipped, `${capitalised(title)}, once unzipped,`, limits);
  const main = book.archive.has(partPath(book, '_rels/.rels'))
    ? (await linksOf(book, '', task)).pathOf('officeDocument')
    : partPath(book, 'xl/workbook.xml');
  const xml = main && book.archive.has(main) && !main.endsWith('.bin') ? await readPart(book, main, task) : '';
  if (!main || !new XmlCursor(xml).seek('workbook'))
    throw new FormatError(`Expected an .xlsx workbook, but ${title} is ${describeArchive(book.archive)}.`);
  const { links, path, pathOf } = await linksOf(book, main, task);
  const sheets = elementsOf(xml, 'sheet', 'sheets').flatMap(({ name = '', id, state = 'visible' }) => {
    const link = links.get(id);
    return link?.type === 'worksheet' ? [{ name, path: link.path, isHidden: state !== 'visible' }] : [];
  });
  const is1904 = /^(1|true)$/.test(elementsOf(xml, 'workbookPr')[0]?.date1904 ?? '');
  return {
    ...book,
    sheets,
    is1904,
    paths: { main, links: path, strings: pathOf('sharedStrings'), styles: pathOf('styles') },
  };
}

type Parts = Pick<Workbook, 'archive' | 'title'>;

function describeArchive(archive: Archive): string {
  const names = [...archive.keys()];
  if (names.some((name) => /workbook\.bin$/i.test(name))) return 'a binary .xlsb workbook: save it as .xlsx';
  if (archive.has('content.xml')) return 'an OpenDocument (.ods) file: save it as .xlsx';
  if (names.some((name) => name.endsWith('.npy'))) return "NumPy's .npz, which is not read: save it as NetCDF";
  return `another kind of zip archive, with ${listOf(names)}: unzip it first`;
}

/** The path under which the archive has a part. The names of parts ignore case, and may be percent-encoded. */
function partPath({ archive }: Parts, path: string): string {
  const plain = (name: string): string => name.replaceAll('%20', ' ').toLowerCase();
  return archive.has(path) ? path : ([...archive.keys()].find((name) => plain(name) === plain(path)) ?? path);
}

/** A relationship's target, which is relative to the folder of its owner unless it starts with a slash. */
function resolveTarget(folder: string, target: string): string {
  const names: string[] = [];
  for (const name of (/^[/\\]/.test(target) ? target : folder + target).split(/[/\\]/)) {
    if (name === '..') names.pop();
    else if (name && name !== '.') names.push(name);
  }
  return names.join('/');
}

export async function readPart(parts: Parts, path: string, task: Task): Promise<string> {
  const { archive, title } = parts;
  const entry = archive.get(partPath(parts, path));
  if (!entry) throw new FormatError(`Can't read ${title}: its part ${quote(path)} is missing.`);
  checkBytes(entry.size, `The part ${quote(path)} of ${title}`, { maxBytes: LONGEST_PART });
  const bytes = await unzip(entry, `${quote(path)} in ${title}`, task);
  return new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes);
}

interface Links {
  path: string;
  links: Map<string | undefined, { type?: string; path: string }>;
  pathOf(type: string): string | undefined;
}

async function linksOf(book: Parts, owner: string, task: Task): Promise<Links> {
  const folder = owner.slice(0, owner.lastIndexOf('/') + 1);
  const path = partPath(book, `${folder}_rels/${owner.slice(folder.length)}.rels`);
  const links: Links['links'] = new Map();
  for (const { Id, Type = '', Target = '' } of elementsOf(await readPart(book, path, task), 'Relationship')) {
    const target = partPath(book, resolveTarget(folder, Target));
    links.set(Id, { type: Type.split('/').at(-1), path: target });
  }
  return { path, links, pathOf: (type) => [...links.values()].find((link) => link.type === type)?.path };
}

/** A sheet by its name, in any case, or by its position, which counts from the end if it is negative. */
export function findSheet({ sheets }: Workbook, wanted: string | number): SheetEntry | undefined {
  if (typeof wanted === 'number') return sheets.at(wanted);
  const named = (own: string) => sheets.find(({ name }) => name.toLowerCase() === own.toLowerCase());
  return named(wanted) ?? named(sheetName(wanted));
}

export function missingSheet({ sheets, title }: Workbook, wanted: string | number): FormatError {
  const names = sheets.map(({ name }) => name);
  return new FormatError(
    `${capitalised(title)} has no sheet ${quote(wanted)}; it has ${listOf(names)}.${didYouMean(wanted, names)}`,
  );
}

export async function readLookups(book: Workbook, task: Task): Promise<Lookups> {
  const { strings: stringsPath, styles: stylesPath } = book.paths;
  const has = (path: string | undefined): path is string => path !== undefined && book.archive.has(path);
  const strings: string[] = [];
  const cursor = new XmlCursor(has(stringsPath) ? await readPart(book, stringsPath, task) : '');
  while (cursor.seek('si')) {
    if (strings.push(cursor.richText()) % 4096 === 0) await task.pause(1);
  }
  const styles = has(stylesPath) ? await readPart(book, stylesPath, task) : '';
  const codes = new Map(
    elementsOf(styles, 'numFmt', 'numFmts').map(({ numFmtId, formatCode }) => [numFmtId, formatCode]),
  );
  const isDateStyle = elementsOf(styles, 'xf', 'cellXfs').map(({ numFmtId = '0' }) =>
    isDateFormat(numFmtId, codes.get(numFmtId)),
  );
  return { strings, isDateStyle, is1904: book.is1904 };
}
