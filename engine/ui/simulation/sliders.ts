import { LabelledArray, type Model, type ParamValue } from '../../index.ts';
import { expectKeys, expectOneOf } from '../base/checks.ts';
import { h, icon, setAttribute, setText } from '../base/dom.ts';
import { briefly, counted } from '../base/text.ts';
import type { Params } from './params.ts';
import { type SliderSpec, type Track, trackOf } from './track.ts';

export type SliderSpecs = Readonly<Record<string, SliderSpec>>;

/** More default controls than this are found by a search. */
const MOST_SHOWN = 12;

type OnInput = (value: number | boolean) => void;

/** A param that one slider or checkbox can set. */
function scalarOf(value: ParamValue | undefined): number | boolean | undefined {
  if (!(value instanceof LabelledArray)) return value;
  return value.ndim === 0 ? value.item() : undefined;
}

class Switch {
  readonly #input = h('input', { type: 'checkbox' });
  readonly #label = h('span');
  readonly element = h('label', { class: 'switch' }, this.#input, this.#label);

  constructor(name: string, onInput: OnInput) {
    Object.assign(this.#input, { name, oninput: () => onInput(this.#input.checked) });
  }

  configure(label: string): void {
    setText(this.#label, label);
  }

  show(value: number | boolean): void {
    this.#input.checked = Boolean(value);
  }
}

class Slider {
  readonly #input = h('input', { type: 'range' });
  readonly #label = h('span', { 'aria-hidden': 'true' });
  readonly #value = h('b');
  readonly #restore = h('button', { type: 'button', class: 'icon', hidden: true }, icon('reset'));
  readonly element = h('div', { class: 'slider' }, this.#label, this.#restore, this.#value, this.#input);
  #track!: Track;
  #initial = 0;
  #unit: string | undefined;

  constructor(name: string, onInput: OnInput) {
    Object.assign(this.#input, { name, oninput: () => onInput(this.#track.valueAt(this.#input.valueAsNumber)) });
    this.#restore.onclick = () => {
      this.#input.focus();
      onInput(this.#initial);
    };
  }

  configure(label: string, unit: string | undefined, track: Track, initial: number): void {
    [this.#track, this.#initial, this.#unit] = [track, initial, unit];
    for (const name of ['min', 'max', 'step'] as const) setAttribute(this.#input, name, track[name]);
    setAttribute(this.#input, 'aria-label', label);
    setAttribute(this.#restore, 'title', `Back to ${briefly(initial)}`);
    setText(this.#label, label);
  }

  show(value: number | boolean): void {
    const input = this.#input;
    // Rounding gives neighbouring places one value, and going back to the first of them would trap the arrow keys.
    if (this.#track.valueAt(input.valueAsNumber) !== value) input.value = String(this.#track.placeOf(Number(value)));
    input.ariaValueText = [briefly(Number(value)), this.#unit].filter(Boolean).join(' ');
    setText(this.#value, input.ariaValueText);
    this.#restore.hidden = Object.is(value, this.#initial);
  }
}

/** The controls of a model's params. */
export class Sliders {
  readonly element = h('div', { class: 'sliders', part: 'sliders' });
  readonly #onInput: (name: string, value: number | boolean) => void;
  readonly #search = h('input', { type: 'search', 'aria-label': 'Find a param', placeholder: 'Find a param' });
  readonly #count = h('span', { class: 'muted', role: 'status' });
  readonly #finder = h('div', { class: 'bar finder' }, this.#search, this.#count);
  #controls = new Map<string, Slider | Switch>();

  /** `onSearch` is to call `build` again. */
  constructor(onInput: (name: string, value: number | boolean) => void, onSearch: () => void) {
    this.#onInput = onInput;
    this.#search.oninput = onSearch;
  }

  /**
   * Without `specs`, each param that is one number or boolean gets a control. A param keeps the element that it has, so
   * that a drag goes on while a framework hands over new `specs`.
   */
  build(model: Model | undefined, initial: Params, specs: SliderSpecs | undefined): void {
    const scalars = Object.keys(initial).filter((name) => scalarOf(initial[name]) !== undefined);
    const areMany = !specs && scalars.length > MOST_SHOWN;
    const defaults = (areMany ? this.#find(scalars) : scalars).map((name): [string, SliderSpec] => [name, {}]);
    const entries = specs ? Object.entries(specs) : defaults;
    const controls = new Map<string, Slider | Switch>();
    try {
      for (const [name, spec] of model ? entries : []) {
        expectKeys('a slider', spec, ['min', 'max', 'step', 'label', 'unit', 'log']);
        const value = scalarOf(initial[expectOneOf('The param of a slider', name, scalars)]) as number | boolean;
        controls.set(name, this.#controlFor(model as Model, name, spec, value));
      }
    } finally {
      this.#controls = controls;
      const elements = [...(areMany ? [this.#finder] : []), ...[...controls.values()].map(({ element }) => element)];
      const { children } = this.element;
      for (const child of [...children]) if (!elements.includes(child as never)) child.remove();
      for (const [i, element] of elements.entries())
        if (children[i] !== element) this.element.insertBefore(element, children[i] ?? null);
    }
  }

  show(params: Params): void {
    for (const [name, control] of this.#controls) {
      const value = scalarOf(params[name]);
      if (value !== undefined) control.show(value);
    }
  }

  /** The shortest names come first, so that `k1` is not lost among `k10` to `k199`. */
  #find(names: readonly string[]): string[] {
    const wanted = this.#search.value.trim().toLowerCase();
    const found = names.filter((name) => name.toLowerCase().includes(wanted));
    const shown = (wanted ? found.sort((a, b) => a.length - b.length) : found).slice(0, MOST_SHOWN);
    setText(this.#count, `${shown.length} of ${counted(names.length, 'param')}`);
    return shown;
  }

  #controlFor(model: Model, name: string, spec: SliderSpec, value: number | boolean): Slider | Switch {
    const [kept, { label = name, unit }] = [this.#controls.get(name), spec];
    const onInput: OnInput = (changed) => this.#onInput(name, changed);
    if (typeof value === 'boolean') {
      const control = kept instanceof Switch ? kept : new Switch(name, onInput);
      control.configure(label);
      return control;
    }
    const track = trackOf(name, value, spec, spec.step === undefined && wholeParamsOf(model).includes(name));
    const control = kept instanceof Slider ? kept : new Slider(name, onInput);
    control.configure(label, unit, track, value);
    return control;
  }
}

const wholeParams = new WeakMap<Model, readonly string[]>();

/** The params for which a model refuses a fraction, as it does for a lag. Asking is slow, so they are tried in groups. */
function wholeParamsOf(model: Model): readonly string[] {
  const { params } = model;
  const refusedAmong = (names: string[]): string[] => {
    // Unlike fractions don't cancel in a lag such as `a - b`.
    const entries = names.map((name, i) => [name, Number(scalarOf(params[name])) + 0.5 / Math.sqrt(i + 1)]);
    try {
      if (names.length > 0) model.extend({ params: Object.fromEntries(entries) });
      return [];
    } catch {
      const half = names.length >> 1;
      return half === 0 ? names : [...refusedAmong(names.slice(0, half)), ...refusedAmong(names.slice(half))];
    }
  };
  const whole =
    wholeParams.get(model) ??
    refusedAmong(Object.keys(params).filter((name) => Number.isInteger(scalarOf(params[name]))));
  wholeParams.set(model, whole);
  return whole;
}
