import { ArgumentError, OrdinateError, Session } from '../../index.ts';
import { expectBetween } from '../base/checks.ts';
import { h } from '../base/dom.ts';
import { Cells } from './cells.ts';
import { type Difference, differenceOf, pairsOf } from './differences.ts';
import { isViewable, type Viewable } from './items.ts';
import { TableElement } from './table-element.ts';

function expectViewable(value: Viewable | undefined): Viewable | undefined {
  if (value === undefined || value === null || isViewable(value)) return value ?? undefined;
  throw new ArgumentError('compare takes two labelled arrays or two sessions.');
}

/** `<ordinate-compare>`: two arrays or sessions side by side, with their differences highlighted. */
export class CompareElement extends TableElement {
  #sides: [Viewable | undefined, Viewable | undefined] = [undefined, undefined];
  #names: readonly [string, string] = ['a', 'b'];
  readonly #tolerance = { atol: 0, rtol: 0 };
  /** For each item, how it differs, or why it can't be compared. */
  #differences: Promise<Map<string, Difference | OrdinateError>> | undefined;
  readonly #inputs = { atol: this.#toleranceInput('atol'), rtol: this.#toleranceInput('rtol') };
  readonly #only = h('input', { type: 'checkbox', onchange: () => this.update() });
  readonly #summary = h('span', { class: 'verdict', role: 'status' });

  /** @internal */
  constructor() {
    super();
    this.setCaption(
      this.#summary,
      h(
        'div',
        { class: 'bar settings' },
        h('label', { title: 'Absolute tolerance' }, 'Tolerance', this.#inputs.atol),
        h('label', { title: 'Tolerance as a share of the second value' }, 'Relative', this.#inputs.rtol),
        h('label', {}, this.#only, 'Only differences'),
      ),
    );
    this.update();
  }

  /** The first array or session. */
  get a(): Viewable | undefined {
    return this.#sides[0];
  }

  set a(a: Viewable | undefined) {
    this.#sides[0] = expectViewable(a);
    this.#compareAgain();
  }

  /** The second array or session. */
  get b(): Viewable | undefined {
    return this.#sides[1];
  }

  set b(b: Viewable | undefined) {
    this.#sides[1] = expectViewable(b);
    this.#compareAgain();
  }

  /** What the two are called. `['a', 'b']` by default. */
  get names(): readonly [string, string] {
    return this.#names;
  }

  set names(names: readonly [string, string]) {
    if (!Array.isArray(names) || names.length !== 2) throw new ArgumentError('names is a list of two texts.');
    const [first, second] = names.map(String);
    this.#names = [first, first === second ? `${second} (2)` : second];
    this.#compareAgain();
  }

  /** Values agree where `|a - b| <= atol + rtol * |b|`, or where both are NaN. 0 by default. */
  get atol(): number {
    return this.#tolerance.atol;
  }

  set atol(atol: number) {
    this.#tolerate('atol', atol);
  }

  /** The relative tolerance. 0 by default. */
  get rtol(): number {
    return this.#tolerance.rtol;
  }

  set rtol(rtol: number) {
    this.#tolerate('rtol', rtol);
  }

  /** Whether the items, rows and columns without a difference are left out. */
  get onlyDifferences(): boolean {
    return this.#only.checked;
  }

  set onlyDifferences(only: boolean) {
    this.#only.checked = Boolean(only);
    this.update();
  }

  #toleranceInput(name: 'atol' | 'rtol'): HTMLInputElement {
    const oninput = (): void => {
      if (!input.validity.valid) return;
      this.#tolerance[name] = input.valueAsNumber || 0;
      this.#compareAgain();
    };
    const input = h('input', { type: 'number', min: 0, step: 'any', value: 0, oninput });
    return input;
  }

  #tolerate(name: 'atol' | 'rtol', value: number): void {
    this.#tolerance[name] = expectBetween(name, value, 0, Infinity);
    this.#inputs[name].value = String(value);
    this.#compareAgain();
  }

  #compareAgain(): void {
    this.#differences = undefined;
    this.clearError();
    this.update();
  }

  async #compare(): Promise<Map<string, Difference | OrdinateError>> {
    if (this.a instanceof Session !== this.b instanceof Session)
      throw new ArgumentError('compare takes two arrays or two sessions, not one of each.');
    const differences = new Map<string, Difference | OrdinateError>();
    for (const [name, items] of pairsOf(this.a, this.b)) {
      const difference = await differenceOf(items, this.#names, this.#tolerance).catch((error) => {
        if (error instanceof OrdinateError) return error;
        throw error;
      });
      differences.set(name, difference);
    }
    return differences;
  }

  /** @internal */
  protected async present(): Promise<void> {
    const { pane, list } = this.parts;
    const isGiven = this.a && this.b;
    if (isGiven) this.#differences ??= this.#compare();
    const entries = [...((await this.#differences) ?? [])].map(([name, difference]) =>
      difference instanceof Error
        ? { name, note: 'not comparable', isFlagged: true, difference }
        : { name, note: difference.note, isFlagged: !difference.isSame, difference },
    );
    const listed = entries.filter(({ name, isFlagged }) => isFlagged || name === '' || !this.onlyDifferences);
    const names = listed.map(({ name }) => name);
    const chosen = this.choose(names, listed.find(({ isFlagged }) => isFlagged)?.name);
    list.show(listed, chosen);
    const difference = listed.find(({ name }) => name === chosen)?.difference;
    if (!difference || difference instanceof Error) {
      this.#summary.textContent = '';
      this.setPlaceholder(difference?.message ?? (isGiven ? 'Nothing differs.' : 'There is nothing to compare yet.'));
      return;
    }
    const [cells, marks] = await Promise.all([Cells.of(difference.pair), Cells.of(difference.marks)]);
    this.#summary.textContent = difference.summary;
    this.setPlaceholder();
    pane.show({ cells, marks, showsOnlyMarked: this.onlyDifferences, across: 2 });
  }
}
