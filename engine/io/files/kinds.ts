import { FormatError } from '../../errors/index.ts';
import { latin1 } from './bytes.ts';

/** How each kind of file starts, and what to tell someone who gave it to another reader. */
const KINDS = {
  hdf: { start: /^\x89HDF\r\n/, is: 'an HDF5 file: use readHdf or loadSession' },
  zip: { start: /^PK[^\s -\xff]{2}/, is: 'a zip archive; for an .xlsx workbook use readExcel or loadSession' },
  xls: { start: /^\xd0\xcf.\xe0/, is: 'an old .xls workbook or one with a password: save it as a plain .xlsx' },
  gzip: { start: /^\p{Cc}\x8b/u, is: 'gzipped twice' },
  pdf: { start: /^%PDF-/, is: 'a PDF document' },
  markup: { start: /^(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)/i, is: 'an HTML or XML page' },
  json: { start: /^(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"/, is: 'JSON; for a list of records use fromRecords' },
  empty: { start: /^$/, is: 'empty' },
  other: { start: /^/, is: 'of another kind; for text use readCsv' },
};

export type Kind = keyof typeof KINDS;

export function kindOf(bytes: Uint8Array): Kind {
  const start = latin1(bytes.subarray(0, 64));
  return (Object.keys(KINDS) as Kind[]).find((kind) => KINDS[kind].start.test(start)) as Kind;
}

export function expectKind(bytes: Uint8Array, kind: Kind, expected: string, title: string): void {
  const found = kindOf(bytes);
  if (found !== kind) throw new FormatError(`Expected ${expected}, but ${title} is ${KINDS[found].is}.`);
}
