/** How files come into the page and leave it. */
import type { LabelledArray, Session } from 'ordinate';
import { saveSession, writeCsv } from 'ordinate/io';
import { find } from '../shell/dom.ts';

/** Calls `open` with the files that are dropped anywhere on the page. */
export function onDrop(open: (files: File[]) => void): void {
  const listen = (type: 'dragover' | 'dragleave' | 'drop', then: (files: File[]) => void = () => {}): void =>
    addEventListener(
      type,
      (event) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        event.preventDefault();
        // The viewer takes drops too, but the page must know what was opened.
        event.stopPropagation();
        document.body.classList.toggle('dropping', type === 'dragover');
        then([...event.dataTransfer.files]);
      },
      { capture: true },
    );
  listen('dragover');
  listen('dragleave');
  listen('drop', open);
}

/** Makes a button ask for files through a hidden input, and calls `open` with them. */
export function onPick(button: string, input: string, open: (files: File[]) => void): void {
  const picker = find<HTMLInputElement>(input);
  find(button).addEventListener('click', () => picker.click());
  picker.addEventListener('change', () => {
    const files = [...(picker.files ?? [])];
    // Otherwise picking the same file again would be no change.
    picker.value = '';
    if (files.length > 0) open(files);
  });
}

export interface OpenData {
  /** The name of the file that it came from, with no extension. */
  readonly stem: string;
  readonly all: Session;
  readonly shown: { readonly name: string; readonly array: LabelledArray } | undefined;
}

/** How to make a file of each format. A CSV file holds one array, so it gets the one that is shown. */
export const FORMATS: Record<string, (data: OpenData) => Promise<File>> = {
  CSV: async ({ shown }) => {
    if (!shown) throw new Error('A CSV file holds one array. Choose one in the list first.');
    return new File([await writeCsv(shown.array)], `${shown.name}.csv`);
  },
  Excel: async ({ all, stem }) => new File([await saveSession(all, { format: 'xlsx' })], `${stem}.xlsx`),
  HDF5: async ({ all, stem }) => new File([await saveSession(all, { format: 'h5' })], `${stem}.h5`),
};
