/** A spreadsheet would run such a text as a formula. An apostrophe before it keeps it text. */
const FORMULA = /^\s*[=+\-@]/;
/** One field, quoted or not, and what ends it. */
const FIELD = /(?:"([^"]*(?:""[^"]*)*)"|([^\t\r\n]*))(\t|\r\n?|\n|$)/y;

function fieldOf(text: string): string {
  const safe = FORMULA.test(text) && Number.isNaN(Number(text)) ? `'${text}` : text;
  return /["\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** Rows of text as spreadsheets take them from the clipboard. */
export const toTsv = (rows: readonly (readonly string[])[]): string =>
  rows.map((row) => row.map(fieldOf).join('\t')).join('\n');

/** The rows that a spreadsheet has put on the clipboard. Any text is some rows. */
export function fromTsv(text: string): string[][] {
  const body = text.replace(/(\r\n?|\n)$/, '');
  const rows: string[][] = [[]];
  FIELD.lastIndex = 0;
  for (;;) {
    const [, quoted, plain, end] = FIELD.exec(body) as RegExpExecArray;
    const field = quoted?.replaceAll('""', '"') ?? plain;
    rows[rows.length - 1].push(field.startsWith("'") && FORMULA.test(field.slice(1)) ? field.slice(1) : field);
    if (end === '') return rows;
    if (end !== '\t') rows.push([]);
  }
}
