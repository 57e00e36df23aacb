import { ArgumentError, LabelledArray, type Model, type ParamValue } from '../../index.ts';
import { expectKeys, expectOneOf } from '../base/checks.ts';
import { h, setText } from '../base/dom.ts';
import { briefly } from '../base/text.ts';

/** A slider for one param. */
export interface SliderSpec {
  /** By default 0, or for a negative value as far below 0 as `max` is above. */
  min?: number;
  /** By default a round number at two to three times the value. */
  max?: number;
  /** By default about a hundredth of the range, and whole for a param that sets a lag. */
  step?: number;
  /** By default the param's name. */
  label?: string;
  unit?: string;
  /** Equal moves multiply the value by equal factors. `min` must be positive. */
  log?: boolean;
}

export type SliderSpecs = Readonly<Record<string, SliderSpec>>;

const LOG_STEPS = 200;

/** A param that one slider or checkbox can set. */
function scalarOf(value: ParamValue | undefined): number | boolean | undefined {
  if (!(value instanceof LabelledArray)) return value;
  return value.ndim === 0 ? value.item() : undefined;
}

const roundUp = (value: number): number => {
  const unit = 10 ** Math.floor(Math.log10(value));
  return Number((unit * ([1, 2, 3, 5].find((factor) => factor * unit >= value) ?? 10)).toPrecision(1));
};

function rangeOf(
  name: string,
  value: number,
  spec: SliderSpec,
  isWhole: boolean,
): Required<Pick<SliderSpec, 'min' | 'max' | 'step'>> {
  const reach = roundUp(2 * Math.abs(value) || 1);
  const { min = spec.log ? value / 100 : value < 0 ? -reach : Number(isWhole), max = spec.log ? value * 100 : reach } =
    spec;
  if (!(min < max) || (spec.log && min <= 0))
    throw new ArgumentError(`The slider of '${name}' needs ${spec.log ? '0 < ' : ''}min < max, not ${min} and ${max}.`);
  const fine = Number((10 ** Math.floor(Math.log10((max - min) / 100))).toPrecision(1));
  return { min, max, step: spec.step ?? (isWhole ? Math.max(1, fine) : fine) };
}

/** The controls of a model's params. */
export class Sliders {
  readonly element = h('div', { class: 'sliders', part: 'sliders' });
  readonly #onInput: (name: string, value: number | boolean) => void;
  #setters = new Map<string, (value: number | boolean) => void>();

  constructor(onInput: (name: string, value: number | boolean) => void) {
    this.#onInput = onInput;
  }

  /** Without `specs`, each param that is one number or boolean gets a control. */
  build(model: Model, params: Readonly<Record<string, ParamValue>>, specs: SliderSpecs | undefined): void {
    const scalars = Object.keys(params).filter((name) => scalarOf(params[name]) !== undefined);
    const entries: [string, SliderSpec][] = specs ? Object.entries(specs) : scalars.map((name) => [name, {}]);
    this.#setters = new Map();
    const controls = entries.map(([name, spec]) => {
      expectKeys('a slider', spec, ['min', 'max', 'step', 'label', 'unit', 'log']);
      const value = scalarOf(params[expectOneOf('The param of a slider', name, scalars)]);
      if (typeof value === 'boolean') return this.#checkbox(name, spec);
      const isWhole = spec.step === undefined && mustBeWhole(model, name, value as number);
      return this.#slider(name, spec, rangeOf(name, Number.isFinite(value) ? (value as number) : 0, spec, isWhole));
    });
    this.element.replaceChildren(...controls);
    this.show(params);
  }

  show(params: Readonly<Record<string, ParamValue | undefined>>): void {
    for (const [name, param] of Object.entries(params)) {
      const value = scalarOf(param);
      if (value !== undefined) this.#setters.get(name)?.(value);
    }
  }

  #checkbox(name: string, { label = name }: SliderSpec): HTMLElement {
    const input = h('input', { type: 'checkbox', name, oninput: () => this.#onInput(name, input.checked) });
    this.#setters.set(name, (value) => Object.assign(input, { checked: Boolean(value) }));
    return h('label', { class: 'switch' }, input, label);
  }

  #slider(name: string, { label = name, unit, log }: SliderSpec, range: ReturnType<typeof rangeOf>): HTMLElement {
    const { min, max } = range;
    const toValue = (place: number): number =>
      log ? Number((min * (max / min) ** (place / LOG_STEPS)).toPrecision(3)) : place;
    const toPlace = (value: number): number =>
      log ? (LOG_STEPS * Math.log(value / min)) / Math.log(max / min) : value;
    const oninput = (): void => this.#onInput(name, toValue(input.valueAsNumber));
    const input = h('input', {
      type: 'range',
      name,
      'aria-label': label,
      ...(log ? { min: 0, max: LOG_STEPS } : range),
      oninput,
    });
    const shown = h('b');
    this.#setters.set(name, (value) => {
      // Rounding gives neighbouring places one value, and going back to the first of them would trap the arrow keys.
      if (toValue(input.valueAsNumber) !== value) input.value = String(toPlace(Number(value)));
      input.ariaValueText = [briefly(Number(value)), unit].filter(Boolean).join(' ');
      setText(shown, input.ariaValueText);
    });
    return h('label', {}, h('span', {}, label), shown, input);
  }
}

/** A model refuses a fraction for a param that sets a lag. */
function mustBeWhole(model: Model, name: string, value: number): boolean {
  if (!Number.isInteger(value)) return false;
  try {
    model.extend({ params: { [name]: value + 0.5 } });
    return false;
  } catch {
    return true;
  }
}
