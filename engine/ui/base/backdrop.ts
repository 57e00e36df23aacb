import { h } from './dom.ts';

let pixel: OffscreenCanvasRenderingContext2D | null | undefined;

/** Whether a CSS colour is dark, or `undefined` if it lets through most of what lies behind it. */
function isDark(colour: string): boolean | undefined {
  pixel ??= new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
  if (!pixel) return undefined;
  pixel.clearRect(0, 0, 1, 1);
  pixel.fillStyle = colour;
  pixel.fillRect(0, 0, 1, 1);
  const [red, green, blue, alpha] = pixel.getImageData(0, 0, 1, 1).data;
  return alpha < 128 ? undefined : 0.3 * red + 0.59 * green + 0.11 * blue < 128;
}

const parentOf = (element: Element): Element | undefined =>
  element.assignedSlot ?? element.parentElement ?? (element.getRootNode() as ShadowRoot).host;

/** Makes an element light or dark as the page behind it is, since many dark pages declare no `color-scheme`. */
export class Backdrop {
  /** It has the page's colour of text, and a transition that tells when that changes. */
  readonly element = h('i', { class: 'backdrop', ontransitionrun: () => this.#match() });
  readonly #sheet = new CSSStyleSheet();
  readonly #host: HTMLElement;
  #watching: AbortController | undefined;

  constructor(root: ShadowRoot) {
    this.#host = root.host as HTMLElement;
    root.adoptedStyleSheets = [...root.adoptedStyleSheets, this.#sheet];
  }

  watch(): void {
    this.#watching = new AbortController();
    const onFade = ({ propertyName, target }: TransitionEvent): void => {
      if (propertyName === 'background-color' && (target as Element).contains(this.#host)) this.#match();
    };
    document.addEventListener('transitionend', onFade, { signal: this.#watching.signal });
    queueMicrotask(() => this.#match());
  }

  unwatch(): void {
    this.#watching?.abort();
  }

  #match(): void {
    const parent = parentOf(this.#host);
    if (!parent || !this.#host.isConnected) return;
    const { colorScheme, color } = getComputedStyle(parent);
    const schemes = colorScheme.split(' ');
    const prefersDark = !schemes.includes('light') || matchMedia('(prefers-color-scheme: dark)').matches;
    const isDeclaredDark = schemes.includes('dark') && prefersDark;
    const isPageDark = isGroundDark(parent) ?? (isDeclaredDark || isDark(color) === false);
    const rule = isPageDark === isDeclaredDark ? '' : `:host { color-scheme: ${isPageDark ? 'dark' : 'light'}; }`;
    if (rule !== (this.#sheet.cssRules[0]?.cssText ?? '')) this.#sheet.replaceSync(rule);
  }
}

/** Goes by the nearest background, or over a picture by the text that the page puts on it. */
function isGroundDark(start: Element): boolean | undefined {
  for (let element: Element | undefined = start; element; element = parentOf(element)) {
    const { backgroundColor, backgroundImage, color } = getComputedStyle(element);
    const found = isDark(backgroundColor) ?? (backgroundImage === 'none' ? undefined : !isDark(color));
    if (found !== undefined) return found;
  }
  return undefined;
}
