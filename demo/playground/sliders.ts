import type { Values } from './link.ts';
import type { Equations, Param } from './parse.ts';

type Params = Equations['params'];

/**
 * Where the reader has put the sliders. A place is kept for a param as it is written, so it outlasts other edits, gives
 * way to a new value in the text, and comes back when that is undone.
 */
export class SliderPlaces {
  readonly #places = new Map<string, number>();

  /** Puts each of some params at its place in `values`, or back at its written value. */
  put(params: Params, values: Readonly<Record<string, unknown>>): void {
    for (const [name, param] of params) {
      const value = values[name];
      if (typeof value === 'number' && value !== param.value) this.#places.set(keyOf(param), value);
      else this.#places.delete(keyOf(param));
    }
  }

  /** The sliders that are away from their written values, and within their ranges. */
  moved({ params, sweep }: Equations): Values {
    const entries = [...params].flatMap(([name, param]) => {
      const place = name === sweep?.name.text ? undefined : this.#places.get(keyOf(param));
      const { min = -Infinity, max = Infinity } = param.range ?? {};
      return place !== undefined && place >= min && place <= max ? [[name, place]] : [];
    });
    return Object.fromEntries(entries);
  }
}

const keyOf = ({ name, value }: Param): string => `${name.text} = ${value}`;
