import { LimitError, type Scalar } from '../../index.ts';
import { counted } from '../base/text.ts';
import type { Cells } from './cells.ts';
import { exactly } from './numbers.ts';
import { type Region, sizeOf } from './selection.ts';
import type { Table } from './table.ts';
import { toTsv } from './tsv.ts';

const MOST_CELLS = 1e6;

export function checkRegion(region: Region, action: string): Region {
  if (sizeOf(region) <= MOST_CELLS) return region;
  const [asked, most] = [sizeOf(region), MOST_CELLS].map((count) => counted(count, 'cell'));
  throw new LimitError(`That is ${asked}, and at most ${most} can be ${action} at once.`);
}

/**
 * Listens to the clipboard while an element has the focus. Browsers differ in which element they tell, unless it is
 * editable, but the document always hears.
 */
export function onClipboard(
  element: HTMLElement,
  type: 'copy' | 'paste',
  listener: (clipboard: DataTransfer) => void,
): void {
  const hear = (event: ClipboardEvent): void => {
    if (!element.isConnected || !event.clipboardData) return;
    event.preventDefault();
    listener(event.clipboardData);
  };
  element.addEventListener('focus', () => document.addEventListener(type, hear));
  element.addEventListener('blur', () => document.removeEventListener(type, hear));
}

/**
 * Copies a region as TSV, with every digit. The `clipboard` of a copy event needs no permission, but serves only
 * values that are at hand.
 */
export async function copy(
  { cells, table, region }: { cells: Cells; table: Table; region: Region },
  { withLabels = false, clipboard }: { withLabels?: boolean; clipboard?: DataTransfer },
): Promise<void> {
  const places = table.placesIn(checkRegion(region, 'copied'));
  const isAtHand = places.every((row) => row.every((place) => cells.at(place) !== undefined));
  if (!isAtHand) await cells.fetch(places.flat());
  const values = places.map((row) => row.map((place) => exactly(cells.at(place) as Scalar, cells.original.dtype)));
  const text = toTsv(withLabels ? labelled(values, table, region) : values);
  if (clipboard && isAtHand) clipboard.setData('text/plain', text);
  else await navigator.clipboard.writeText(text);
}

/** The layout of Ordinate's CSV files, so that `readCsv` can read the text back. */
function labelled(values: string[][], { rows, columns }: Table, region: Region): string[][] {
  const titles = rows.levels.length > 0 ? rows.titles : [''];
  const tops = values[0].map((_, i) => columns.labelsAt(region.columns.first + i));
  const headings = columns.titles.map((title, level) => {
    const own = titles.map((each) => (level === columns.levels.length - 1 ? each : ''));
    return [...own.slice(0, -1), [own.at(-1), title].filter(Boolean).join('\\'), ...tops.map((top) => top[level])];
  });
  const body = values.map((row, i) => [
    ...(rows.levels.length > 0 ? rows.labelsAt(region.rows.first + i) : ['']),
    ...row,
  ]);
  return [...(headings.length > 0 ? headings : [[...titles, 'value']]), ...body];
}
