import { FormatError, quote } from '../../errors/index.ts';
import { type Bytes, concatenate, utf8 } from '../files/bytes.ts';
import type { Input } from '../files/source.ts';
import { type Stamp, stampText } from '../files/stamp.ts';
import type { Task } from '../files/task.ts';
import { sheetName } from './names.ts';
import { STAMP_START } from './sheet.ts';
import { findSheet, missingSheet, openWorkbook, readPart, type SheetEntry, type Workbook } from './workbook.ts';
import { elementsOf, escapeXml, XmlCursor } from './xml.ts';
import { type Archive, writeArchive, zip } from './zip.ts';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;
const LINK = `${SCHEMAS}/officeDocument/2006/relationships`;
const CONTENT = 'application/vnd.openxmlformats-officedocument.spreadsheetml';
const TYPES_PATH = '[Content_Types].xml';

const linksWith = (type: string, target: string): string =>
  `<Relationships xmlns="${SCHEMAS}/package/2006/relationships"><Relationship Id="rId1" Type="${LINK}/${type}" Target="${target}"/></Relationships>`;

/** A workbook with no sheet yet. */
const BLANK = {
  [TYPES_PATH]:
    `<Types xmlns="${SCHEMAS}/package/2006/content-types">` +
    '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>' +
    '<Default Extension="xml" ContentType="application/xml"/>' +
    `<Override PartName="/xl/workbook.xml" ContentType="${CONTENT}.sheet.main+xml"/>` +
    `<Override PartName="/xl/styles.xml" ContentType="${CONTENT}.styles+xml"/></Types>`,
  '_rels/.rels': linksWith('officeDocument', 'xl/workbook.xml'),
  'xl/workbook.xml': `<workbook xmlns="${MAIN}"><sheets></sheets></workbook>`,
  'xl/_rels/workbook.xml.rels': linksWith('styles', 'styles.xml'),
  'xl/styles.xml':
    `<styleSheet xmlns="${MAIN}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>' +
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>' +
    '<cellXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/></cellXfs>' +
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
};

/** Adds sheets to a workbook or replaces them, and leaves its other parts as they are. */
export class Editor {
  readonly book: Workbook;
  readonly #task: Task;

  constructor(book: Workbook, task: Task) {
    this.book = book;
    this.#task = task;
  }

  /** Starts from an existing file, or from nothing. */
  static async open(input: Input | undefined, task: Task): Promise<Editor> {
    const blank: Archive = new Map();
    for (const [path, xml] of input ? [] : Object.entries(BLANK))
      blank.set(path, await zip(utf8(DECLARATION + xml), task));
    return new Editor(await openWorkbook(input ?? { bytes: writeArchive(blank) }, {}, task), task);
  }

  /** The position of a cell style with a built-in number format, which is added if the workbook has none. */
  async styleOf(format: number): Promise<number | undefined> {
    const path = this.book.paths.styles;
    if (!path) return undefined;
    const styles = elementsOf(await readPart(this.book, path, this.#task), 'xf', 'cellXfs');
    const found = styles.findIndex(({ numFmtId }) => numFmtId === String(format));
    if (found >= 0) return found;
    await this.#append(
      path,
      'cellXfs',
      `xf numFmtId="${format}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"`,
    );
    await this.#edit(path, (xml) => xml.replace(/(cellXfs count=")\d+/, `$1${styles.length + 1}`));
    return styles.length;
  }

  /** Fills a sheet with `rows`, the XML of its rows. By default it is a new one. */
  async setSheet(wanted: string | number | undefined, rows: readonly Bytes[], stamp: Stamp, task: Task): Promise<void> {
    const old = wanted === undefined ? undefined : findSheet(this.book, wanted);
    if (old) await this.#forgetCalculations();
    else if (typeof wanted === 'number' && (wanted !== 0 || this.book.sheets.length > 0))
      throw missingSheet(this.book, wanted);
    const { path } = old ?? (await this.#addSheet(typeof wanted === 'string' ? sheetName(wanted) : this.#freeName()));
    const name = typeof wanted === 'string' && sheetName(wanted) !== wanted ? wanted : undefined;
    const comment = stampText({ ...stamp, name }).replace(
      /-(?=-)|[\ufffe\uffff]/g,
      (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
    const start = `${DECLARATION}${STAMP_START}${comment}--><worksheet xmlns="${MAIN}"><sheetData>`;
    this.book.archive.set(path, await zip(concatenate([utf8(start), ...rows, utf8('</sheetData></worksheet>')]), task));
    this.book.archive.delete(path.replace(/[^/]*$/, '_rels/$&.rels'));
  }

  bytes(): Bytes {
    return writeArchive(this.book.archive);
  }

  #freeName(): string {
    let number = this.book.sheets.length + 1;
    while (findSheet(this.book, `Sheet${number}`)) number++;
    return `Sheet${number}`;
  }

  async #addSheet(name: string): Promise<SheetEntry> {
    const { archive, paths, sheets } = this.book;
    const taken = elementsOf(await readPart(this.book, paths.main, this.#task), 'sheet', 'sheets');
    let id = Math.max(0, ...taken.map(({ sheetId }) => Number(sheetId) || 0)) + 1;
    const pathOf = (): string => paths.main.replace(/[^/]*$/, `worksheets/sheet${id}.xml`);
    while (archive.has(pathOf())) id++;
    const sheet = { name, path: pathOf(), isHidden: false };
    await this.#append(
      paths.main,
      'sheets',
      `sheet xmlns:r="${LINK}" name="${escapeXml(name)}" sheetId="${id}" r:id="sheet${id}"`,
    );
    await this.#append(
      paths.links,
      'Relationships',
      `Relationship Id="sheet${id}" Type="${LINK}/worksheet" Target="worksheets/sheet${id}.xml"`,
    );
    await this.#append(
      TYPES_PATH,
      'Types',
      `Override PartName="/${sheet.path}" ContentType="${CONTENT}.worksheet+xml"`,
    );
    sheets.push(sheet);
    return sheet;
  }

  /** Excel reports damage if its list of formula cells names one that is gone, and shows old results unless told to calculate. */
  async #forgetCalculations(): Promise<void> {
    const { archive, paths } = this.book;
    await this.#edit(paths.main, (xml) =>
      xml.replace(/<calcPr [^>]*\/>/, (tag) =>
        tag.replace(/ fullCalcOnLoad="\w+"/, '').replace('/>', ' fullCalcOnLoad="1"/>'),
      ),
    );
    if (!archive.delete(paths.main.replace(/[^/]*$/, 'calcChain.xml'))) return;
    for (const path of [paths.links, TYPES_PATH])
      await this.#edit(path, (xml) => xml.replace(/<[^<>]*calcChain\.xml[^<>]*>/, ''));
  }

  /** Adds an empty element as the last child of `parent`, under the same prefix. */
  #append(path: string, parent: string, element: string): Promise<void> {
    return this.#edit(path, (xml) => {
      const cursor = new XmlCursor(xml);
      while (cursor.next()) {
        if (!cursor.isClosing || cursor.name !== parent) continue;
        const prefix = xml.slice(cursor.start + 2, xml.indexOf(parent, cursor.start));
        return `${xml.slice(0, cursor.start)}<${prefix}${element}/>${xml.slice(cursor.start)}`;
      }
      throw new FormatError(`Can't add a sheet to ${this.book.title}: its part ${quote(path)} has no ${parent}.`);
    });
  }

  async #edit(path: string, change: (xml: string) => string): Promise<void> {
    this.book.archive.set(path, await zip(utf8(change(await readPart(this.book, path, this.#task))), this.#task));
  }
}
