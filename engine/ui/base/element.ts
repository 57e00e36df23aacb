import { AbortError } from '../../index.ts';
import { adoptStyles, h, iconButton } from './dom.ts';
import THEME from './theme.css?raw';

/** A server has no elements, and importing this module there must do no harm. */
const Base = (globalThis.HTMLElement ?? Object) as typeof HTMLElement;

/** What Ordinate's elements have in common: the theme, a place for errors, and a way to wait for their work. */
export class OrdinateElement extends Base {
  readonly #alert = h('div', { class: 'alert', role: 'alert', part: 'alert', hidden: true });
  readonly #pending = new Set<Promise<unknown>>();

  /** @internal */
  constructor(...styles: string[]) {
    super();
    const root = this.attachShadow({ mode: 'open' });
    adoptStyles(root, THEME, ...styles);
    root.append(this.#alert);
  }

  /** Resolves when the element shows all that it has been given, or the error that it met. */
  get ready(): Promise<void> {
    return this.#pending.size > 0 ? Promise.all(this.#pending).then(() => this.ready) : Promise.resolve();
  }

  /** @internal A property that was set before the element was defined hides the accessor of its name. */
  connectedCallback(): void {
    for (const [name, value] of Object.entries(this)) {
      if (!(name in Object.getPrototypeOf(this))) continue;
      Reflect.deleteProperty(this, name);
      this.attempt(() => Reflect.set(this, name, value));
    }
  }

  /** @internal */
  protected get root(): ShadowRoot {
    return this.shadowRoot as ShadowRoot;
  }

  /** @internal Does some work that `ready` waits for. If it fails, the element says why, and the result is false. */
  attempt(work: () => unknown): Promise<boolean> {
    const outcome = (async () => work())().then(
      () => true,
      (error) => this.#fail(error),
    );
    this.#pending.add(outcome);
    return outcome.finally(() => this.#pending.delete(outcome));
  }

  /** @internal Gives a function that asks for `work`. However often it is asked for meanwhile, one run follows. */
  coalesced(work: () => unknown): () => void {
    let latest: Promise<unknown> = Promise.resolve();
    let isAskedFor = false;
    return () => {
      if (isAskedFor) return;
      isAskedFor = true;
      const previous = latest;
      latest = this.attempt(async () => {
        await previous;
        isAskedFor = false;
        await work();
      });
    };
  }

  /** @internal */
  clearError(): void {
    this.#alert.hidden = true;
  }

  /** @internal */
  protected emit(type: string, detail?: unknown): void {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  #fail(error: unknown): false {
    if (error instanceof AbortError) return false;
    this.#alert.hidden = false;
    this.#alert.replaceChildren(
      h('span', {}, error instanceof Error ? error.message : String(error)),
      iconButton('close', 'Dismiss', () => this.clearError()),
    );
    this.emit('ordinate-error', error);
    return false;
  }
}
