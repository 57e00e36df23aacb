import { setAttribute, setText } from '../base/dom.ts';
import type { Span } from './selection.ts';
import type { Side, Table } from './table.ts';

/** How one cell looks. */
export interface Look {
  readonly text: string;
  readonly background?: string;
  readonly state?: 'edited' | 'differs' | 'missing';
}

/** The titles over the labels of the rows. As in a printed table, the last also names the columns. */
export function cornerOf({ rows, columns }: Table): string[] {
  const last = [rows.titles.at(-1), columns.titles.at(-1)].filter((title) => title !== undefined).join(' \\ ');
  return [...rows.titles.slice(0, -1), last];
}

interface Header {
  readonly text: string;
  /** The line before has this label too, and the same outer ones. */
  readonly isRepeat?: boolean;
}

export function headersOf(side: Side, { first, count }: Span): Header[][] {
  const labels = Array.from({ length: count }, (_, i) => side.labelsAt(first + i));
  return labels.map((own, i) => {
    const changed = own.findIndex((text, level) => text !== labels[i - 1]?.[level]);
    return own.map((text, level) => ({ text, isRepeat: level < changed }));
  });
}

function paint(cell: HTMLElement, role: string, classes: unknown[], { text, background = '' }: Look): void {
  setAttribute(cell, 'role', role);
  setAttribute(cell, 'class', classes.filter(Boolean).join(' '));
  setAttribute(cell, 'title', text.length > 8 && text);
  setText(cell, text);
  cell.style.backgroundColor = background;
}

export function paintLabel(
  cell: HTMLElement,
  kind: 'corner' | 'top' | 'side',
  header: Header,
  isCurrent: boolean,
): void {
  const role = header.text === '' ? 'gridcell' : kind === 'side' ? 'rowheader' : 'columnheader';
  paint(cell, role, [kind, header.isRepeat && 'repeat', isCurrent && 'current'], header);
  setAttribute(cell, 'aria-selected', false);
  setAttribute(cell, 'id', false);
}

export function paintValue(cell: HTMLElement, look: Look | undefined, isSelected: boolean, id: string | false): void {
  paint(cell, 'gridcell', [look?.state, id && 'active'], look ?? { text: '' });
  setAttribute(cell, 'aria-selected', String(isSelected));
  setAttribute(cell, 'aria-description', look?.state !== 'missing' && look?.state);
  setAttribute(cell, 'id', id);
}
