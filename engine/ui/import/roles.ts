import type { ColumnOptions, ColumnSummary, TableInspection } from '../../io/index.ts';
import { choice, h } from '../base/dom.ts';
import { counted, textOf } from '../base/text.ts';

const ROLES = { labels: 'Labels', values: 'Values', none: 'Leave out' };
const MOST_LISTED = 100;

type Role = keyof typeof ROLES;

function roleOf({ name, kind }: ColumnSummary, { axes, values, drop }: ColumnOptions): Role {
  if (axes ? axes.includes(name) : kind === 'text' || kind === 'date') return 'labels';
  const isValue = values === undefined ? kind === 'number' && !drop?.includes(name) : [values].flat().includes(name);
  return isValue ? 'values' : 'none';
}

/** A table's columns, each with some of its cells and a choice of what it is for. */
export class Roles {
  readonly element = h('div', { class: 'roles' });
  readonly #onChange: () => void;
  #columns: readonly ColumnSummary[] = [];
  #roles: Role[] = [];
  #guess: TableInspection['options'] = {};
  /** Whether the reader finds the guess by itself, as it does LArray's layouts, which names can't all describe. */
  #isFound = false;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Columns with the same names as before keep the roles that the user gave them. */
  show({ columns, options, problem }: TableInspection, keepsChoices: boolean): void {
    const namesOf = (list: readonly ColumnSummary[]): string => JSON.stringify(list.map(({ name }) => name));
    if (!keepsChoices || namesOf(columns) !== namesOf(this.#columns)) {
      this.#roles = columns.map((column) => roleOf(column, options));
      this.#guess = options;
      this.#isFound = problem === undefined || options.axes === undefined;
    }
    this.#columns = columns;
    const heading = ['Column', 'Use as', 'Examples'].map((text) => h('th', { scope: 'col' }, text));
    const rows = columns.slice(0, MOST_LISTED).map((column, i) => this.#rowFor(column, i));
    const rest = columns.length - rows.length;
    this.element.hidden = columns.length === 0;
    this.element.replaceChildren(
      h('table', {}, h('thead', {}, h('tr', {}, ...heading)), h('tbody', {}, ...rows)),
      ...(rest > 0 ? [h('p', { class: 'muted' }, `${counted(rest, 'more column')} are read as they seem.`)] : []),
    );
  }

  /** The reader's options for these roles, or a sentence on what they lack. */
  get options(): (ColumnOptions & { dtype?: 'label' }) | string {
    if (this.#isFound) return {};
    const [labels, values] = (['labels', 'values'] as const).map((role) =>
      this.#columns.filter((_, i) => this.#roles[i] === role),
    );
    if (values.length === 0) return 'Choose at least one column of values.';
    if (labels.length === 0) return 'Choose at least one column of labels, which tell the rows apart.';
    const names = values.map(({ name }) => name);
    const { columnAxis } = this.#guess;
    return {
      axes: labels.map(({ name }) => name),
      ...(names.length === 1 && columnAxis === undefined ? { values: names[0] } : { values: names, columnAxis }),
      ...(values.every(({ kind }) => kind === 'text') && { dtype: 'label' }),
    };
  }

  #rowFor({ name, sample, distinct }: ColumnSummary, at: number): HTMLElement {
    const title = name || `Column ${at + 1}`;
    const select = choice(`Use ${title} as`, ROLES, (role) => {
      this.#roles[at] = role;
      this.#isFound = false;
      this.#onChange();
    });
    select.value = this.#roles[at];
    const examples = [...sample.map(textOf), ...(distinct > sample.length ? ['…'] : [])].join(' · ');
    return h(
      'tr',
      {},
      h('th', { scope: 'row', title }, title),
      h('td', {}, select),
      h('td', { class: 'muted', title: examples }, examples),
    );
  }
}
