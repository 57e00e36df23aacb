import { h } from '../base/dom.ts';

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

/** A few series get colours that stand apart. Many get a ramp, since their order is then what matters. */
export function colourOf({ series }: Theme, index: number, count: number): string {
  if (count <= series.length) return series[index % series.length];
  return `oklch(0.66 0.14 ${Math.round(285 - (255 * index) / (count - 1))})`;
}

export const faded = (colour: string, percent: number): string =>
  `color-mix(in srgb, ${colour} ${percent}%, transparent)`;
