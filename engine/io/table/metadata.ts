import type { Metadata } from '../../array/index.ts';
import type { Label } from '../../axes/index.ts';
import { parseLabels } from './labels.ts';
import type { Rows } from './rows.ts';

/** The name of the sheet or CSV file that holds a session's metadata: a header, then a key and a value on each row. */
export const METADATA = '__metadata__';

/** Anything but a label is written as JSON text. */
export function metadataRows(meta: Metadata): (Label | null)[][] {
  const cellOf = (value: unknown): Label | null => {
    if (value === null || value === undefined) return null;
    return typeof value === 'object' && !(value instanceof Date) ? JSON.stringify(value) : (value as Label);
  };
  return [['metadata', null], ...Object.entries(meta).map(([key, value]) => [key, cellOf(value)])];
}

/** A sheet's cells have their types already; those of a text file are told from their spelling. */
export function readMetadata(rows: Rows & { cells?: (Label | undefined)[] }): Metadata {
  const entries: [string, unknown][] = [];
  while (rows.next()) {
    const value = rows.cells?.[1] ?? parseLabels([rows.text(1)], { parseDates: true })[0];
    if (rows.text(0)) entries.push([rows.text(0), value]);
  }
  return Object.fromEntries(entries.slice(1));
}
