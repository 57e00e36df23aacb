import { h } from '../base/dom.ts';
import type { Layer } from './layer.ts';

const SERIES = 8;

export interface Theme {
  readonly text: string;
  readonly muted: string;
  readonly faint: string;
  readonly background: string;
  readonly font: string;
  readonly series: readonly string[];
}

/**
 * A canvas knows nothing of CSS variables, so hidden swatches resolve them. Their colours have a transition, whose end
 * tells of any change: the system's scheme, a page's own switch, or a new variable.
 */
export class Swatches {
  readonly element = h('div', { class: 'swatches', 'aria-hidden': 'true' });

  constructor(onChange: () => void) {
    const series = Array.from({ length: SERIES }, (_, i) => `series-${i + 1}`);
    for (const name of ['text', 'muted', 'faint', 'background', ...series]) {
      this.element.appendChild(h('i')).style.color = `var(--${name})`;
    }
    this.element.addEventListener('transitionend', onChange);
  }

  read(): Theme {
    const [text, muted, faint, background, ...series] = [...this.element.children].map(
      (swatch) => getComputedStyle(swatch).color,
    );
    return { text, muted, faint, background, series, font: getComputedStyle(this.element).fontFamily };
  }
}

/** Successive hues this far apart never come round to the same one. */
const GOLDEN_ANGLE = 137.5;

/** The colour at some share of the way through series whose order is what matters. */
export const rampAt = (share: number): string => `oklch(0.66 0.14 ${Math.round(285 - 255 * share)})`;

/** Named series get colours that stand apart. Many that go by a number get a ramp. */
export function colourOf({ series }: Theme, index: number, { names, isOrdered }: Layer): string {
  if (isOrdered && names.length > series.length) return rampAt(index / (names.length - 1));
  return series[index] ?? `oklch(${[0.56, 0.76, 0.66][index % 3]} 0.15 ${Math.round(index * GOLDEN_ANGLE) % 360})`;
}

export const faded = (colour: string, percent: number): string =>
  `color-mix(in srgb, ${colour} ${percent}%, transparent)`;
