import { type LabelledArray, type Session, session } from '../../index.ts';
import { inspectTable, readCsv, readExcel, type TableInspection } from '../../io/index.ts';
import { acceptButton, ask } from '../base/dialog.ts';
import { h, setText } from '../base/dom.ts';
import { messageOf } from '../base/element.ts';
import STYLES from './import.css?raw';
import { plainly } from './messages.ts';
import { Roles } from './roles.ts';
import { Settings } from './settings.ts';

const HINT = 'Labels, such as a country or a year, say what a row is about. Values are what was counted or measured.';

export const stemOf = ({ name }: File): string => name.replace(/(?<=.)\.\w+(\.gz)?$/, '');

/** Asks how one table is to be read, and shows what each answer gives. */
export class ImportDialog {
  readonly #file: File;
  readonly #settings: Settings;
  readonly #roles = new Roles(() => {
    this.#hasChosenRoles = true;
    this.#update();
  });
  readonly #problem = h('p', { class: 'problem', role: 'alert' });
  readonly #preview = h('ordinate-viewer');
  readonly #accept = acceptButton('Open');
  #hasChosenRoles = false;
  /** Whether the columns on show were found with other settings. */
  #isStale = false;
  #reading = new AbortController();
  #array: LabelledArray | undefined;

  constructor(file: File, inspection: TableInspection) {
    this.#file = file;
    this.#settings = new Settings(inspection, () => {
      this.#isStale = true;
      this.#update();
    });
    this.#roles.show(inspection, false);
  }

  /** `refusal` is why the file could not be opened with no question. */
  async ask(signal: AbortSignal | undefined, refusal: string | undefined): Promise<Session | undefined> {
    const reason = h('p', {}, refusal ? plainly(refusal) : HINT);
    this.#update().then(() => {
      // The same fault is not told twice.
      if (this.#problem.textContent) setText(reason, HINT);
    });
    const outcome = h('section', { 'aria-label': 'Preview' }, this.#problem, this.#preview);
    const content = [reason, this.#settings.element, h('div', { class: 'halves' }, this.#roles.element, outcome)];
    const isAgreed = await ask({
      title: `Open ${this.#file.name}`,
      content,
      accept: this.#accept,
      styles: STYLES,
      signal,
    });
    this.#reading.abort();
    const name = this.#settings.options.sheet ?? stemOf(this.#file);
    return isAgreed ? session([[String(name), this.#array]]) : undefined;
  }

  async #update(): Promise<void> {
    this.#reading.abort();
    this.#reading = new AbortController();
    const { signal } = this.#reading;
    this.#accept.disabled = true;
    this.#preview.ariaBusy = 'true';
    const outcome = await this.#read(signal).catch((error) => plainly(messageOf(error)));
    if (signal.aborted) return;
    this.#array = typeof outcome === 'string' ? undefined : outcome;
    setText(this.#problem, typeof outcome === 'string' ? outcome : '');
    Object.assign(this.#preview, { data: this.#array, hidden: !this.#array, ariaBusy: null });
    this.#accept.disabled = !this.#array;
  }

  /** The array, or a sentence on what is still to be chosen. */
  async #read(signal: AbortSignal): Promise<LabelledArray | string> {
    const settings = { ...this.#settings.options, signal };
    if (this.#isStale) {
      const inspection = await inspectTable(this.#file, settings);
      signal.throwIfAborted();
      this.#roles.show(inspection, this.#hasChosenRoles);
      this.#isStale = false;
    }
    const layout = this.#roles.options;
    if (typeof layout === 'string') return layout;
    const read: (file: File, options: object) => Promise<LabelledArray> =
      settings.sheet === undefined ? readCsv : readExcel;
    return read(this.#file, { ...settings, ...layout });
  }
}
