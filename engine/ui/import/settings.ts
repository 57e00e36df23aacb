import type { InspectTableOptions, TableInspection } from '../../io/index.ts';
import { choice, h } from '../base/dom.ts';

const AUTOMATIC = { '': 'Automatic' };
const SEPARATORS = { ',': 'Comma', ';': 'Semicolon', '\t': 'Tab', '|': 'Vertical bar', whitespace: 'Spaces' };
const DECIMAL_MARKS = { '.': 'Point (1.5)', ',': 'Comma (1,5)' };
const ENCODINGS = {
  'utf-8': 'Unicode (UTF-8)',
  'windows-1252': 'Western European',
  'windows-1250': 'Central European',
  'windows-1257': 'Baltic',
  'windows-1251': 'Cyrillic',
  'windows-1253': 'Greek',
  'windows-1254': 'Turkish',
  'windows-1255': 'Hebrew',
  'windows-1256': 'Arabic',
  shift_jis: 'Japanese',
  'euc-kr': 'Korean',
  gb18030: 'Chinese, simplified',
  big5: 'Chinese, traditional',
  macintosh: 'Old Macintosh',
};
const DUPLICATES = {
  '': 'Point them out',
  sum: 'Add them up',
  mean: 'Take their mean',
  first: 'Keep the first',
  last: 'Keep the last',
};

type Control = HTMLSelectElement | HTMLInputElement;

/** How a file is spelt, as a form whose fields are a reader's options. */
export class Settings {
  readonly element: HTMLElement;
  readonly #controls = new Map<keyof InspectTableOptions, Control>();

  constructor({ sheets, options }: TableInspection, onChange: () => void) {
    const field = (option: keyof InspectTableOptions, label: string, control: Control): HTMLElement => {
      this.#controls.set(option, control);
      control.addEventListener('change', onChange);
      return h('label', {}, h('span', { class: 'muted' }, label), control);
    };
    const list = (option: keyof InspectTableOptions, label: string, texts: Record<string, string>): HTMLElement =>
      field(
        option,
        label,
        choice(label, texts, () => {}),
      );
    const sheet = h(
      'select',
      { 'aria-label': 'Sheet' },
      ...sheets.map((name) => h('option', { value: name, selected: name === options.sheet }, name)),
    );
    const isText = sheets.length === 0;
    this.element = h(
      'div',
      { class: 'settings' },
      isText ? list('sep', 'Separator', { ...AUTOMATIC, ...SEPARATORS }) : field('sheet', 'Sheet', sheet),
      list('decimal', 'Decimal mark', { ...AUTOMATIC, ...DECIMAL_MARKS }),
      isText && list('encoding', 'Encoding', { ...AUTOMATIC, ...ENCODINGS }),
      field('skipRows', 'Lines above the header', h('input', { type: 'number', min: 0, placeholder: 'Automatic' })),
      field('naValues', 'Means missing', h('input', { placeholder: 'such as x; n.d.', autocomplete: 'off' })),
      list('duplicates', 'Repeated rows', DUPLICATES),
    );
  }

  get options(): InspectTableOptions {
    const chosen = [...this.#controls].filter(([, { value }]) => value !== '');
    const { skipRows, naValues, ...texts } = Object.fromEntries(chosen.map(([option, { value }]) => [option, value]));
    return {
      ...texts,
      ...(skipRows && { skipRows: Math.max(0, Math.round(Number(skipRows))) }),
      ...(naValues && { naValues: naValues.split(';').map((text) => text.trim()) }),
    };
  }
}
