import { LabelledArray, type Model, type ParamValue } from '../../index.ts';
import { expectKeys, expectOneOf } from '../base/checks.ts';
import { h, icon, setAttribute, setText } from '../base/dom.ts';
import { briefly } from '../base/text.ts';
import type { Params } from './params.ts';
import { type SliderSpec, type Track, trackOf } from './track.ts';

export type SliderSpecs = Readonly<Record<string, SliderSpec>>;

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
  #controls = new Map<string, Slider | Switch>();

  constructor(onInput: (name: string, value: number | boolean) => void) {
    this.#onInput = onInput;
  }

  /**
   * Without `specs`, each param that is one number or boolean gets a control. A param keeps the element that it has, so
   * that a drag goes on while a framework hands over new `specs`.
   */
  build(model: Model | undefined, initial: Params, specs: SliderSpecs | undefined): void {
    const scalars = Object.keys(initial).filter((name) => scalarOf(initial[name]) !== undefined);
    const entries = specs ? Object.entries(specs) : scalars.map((name): [string, SliderSpec] => [name, {}]);
    const controls = new Map<string, Slider | Switch>();
    try {
      for (const [name, spec] of model ? entries : []) {
        expectKeys('a slider', spec, ['min', 'max', 'step', 'label', 'unit', 'log']);
        const value = scalarOf(initial[expectOneOf('The param of a slider', name, scalars)]) as number | boolean;
        controls.set(name, this.#controlFor(model as Model, name, spec, value));
      }
    } finally {
      this.#controls = controls;
      const [elements, { children }] = [[...controls.values()].map(({ element }) => element), this.element];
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

  #controlFor(model: Model, name: string, spec: SliderSpec, value: number | boolean): Slider | Switch {
    const [kept, { label = name, unit }] = [this.#controls.get(name), spec];
    const onInput: OnInput = (changed) => this.#onInput(name, changed);
    if (typeof value === 'boolean') {
      const control = kept instanceof Switch ? kept : new Switch(name, onInput);
      control.configure(label);
      return control;
    }
    const track = trackOf(name, value, spec, spec.step === undefined && mustBeWhole(model, name, value));
    const control = kept instanceof Slider ? kept : new Slider(name, onInput);
    control.configure(label, unit, track, value);
    return control;
  }
}

const wholeParams = new WeakMap<Model, Map<string, boolean>>();

/** A model refuses a fraction for a param that sets a lag. Asking it is slow, so its answers are kept. */
function mustBeWhole(model: Model, name: string, value: number): boolean {
  if (!Number.isInteger(value)) return false;
  const known = wholeParams.get(model) ?? new Map<string, boolean>();
  wholeParams.set(model, known);
  try {
    if (!known.has(name)) model.extend({ params: { [name]: value + 0.5 } });
  } catch {
    known.set(name, true);
  }
  return known.set(name, known.get(name) ?? false).get(name) as boolean;
}
