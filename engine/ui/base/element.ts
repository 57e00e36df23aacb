import { AbortError } from '../../index.ts';
import { Backdrop } from './backdrop.ts';
import { adoptStyles, h, iconButton, setText } from './dom.ts';
import THEME from './theme.css?raw';

/** A server has no elements, and importing this module there must do no harm. */
const Base = (globalThis.HTMLElement ?? Object) as typeof HTMLElement;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** What Ordinate's elements have in common: the theme, a place for errors, and a way to wait for their work. */
export class OrdinateElement extends Base {
  readonly #alert = h(
    'div',
    { class: 'alert', role: 'alert', part: 'alert', hidden: true },
    h('span'),
    iconButton('close', 'Dismiss', () => this.clearError(...this.#errors.keys())),
  );
  readonly #shell = h('div', { class: 'shell' }, this.#alert);
  readonly #backdrop: Backdrop;
  /** The messages on show, by what they are about, so that mending one thing doesn't hide what is wrong with another. */
  readonly #errors = new Map<string, string>();
  readonly #pending = new Set<Promise<unknown>>();

  /** @internal */
  constructor(...styles: string[]) {
    super();
    const root = this.attachShadow({ mode: 'open' });
    adoptStyles(root, THEME, ...styles);
    this.#backdrop = new Backdrop(root);
    root.append(this.#backdrop.element, h('div', { class: 'strut' }), this.#shell);
  }

  /** Resolves when the element shows all that it has been given, or the error that it met. */
  get ready(): Promise<void> {
    return this.#pending.size > 0 ? Promise.all(this.#pending).then(() => this.ready) : Promise.resolve();
  }

  /** @internal A property that was set before the element was defined hides the accessor of its name. */
  connectedCallback(): void {
    this.#backdrop.watch();
    for (const [name, value] of Object.entries(this)) {
      if (!(name in Object.getPrototypeOf(this))) continue;
      Reflect.deleteProperty(this, name);
      this.attempt(() => Reflect.set(this, name, value), name);
    }
  }

  /** @internal */
  disconnectedCallback(): void {
    this.#backdrop.unwatch();
  }

  /** @internal Holds all that the element shows. */
  protected get root(): HTMLElement {
    return this.#shell;
  }

  /**
   * @internal Does some work that `ready` waits for. If it fails, the element says why, and the result is false. The
   * failure of work with a `topic` is shown until other work with that topic succeeds.
   */
  attempt(work: () => unknown, topic?: string): Promise<boolean> {
    const outcome = (async () => work())().then(
      () => {
        if (topic) this.clearError(topic);
        return true;
      },
      (error) => this.#fail(error, topic),
    );
    this.#pending.add(outcome);
    return outcome.finally(() => this.#pending.delete(outcome));
  }

  /** @internal Gives a function that asks for `work`. However often it is asked for meanwhile, one run follows. */
  coalesced(work: () => unknown, topic?: string): () => void {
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
      }, topic);
    };
  }

  /** @internal Takes away the errors of some topics, or by default the one that has none. */
  clearError(...topics: string[]): void {
    for (const topic of topics.length > 0 ? topics : ['']) if (this.#errors.delete(topic)) this.#showErrors();
  }

  /** @internal */
  emit(type: string, detail?: unknown): void {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  #fail(error: unknown, topic = ''): false {
    // A live view would otherwise report one fault at every frame.
    if (error instanceof AbortError || (topic && this.#errors.get(topic) === messageOf(error))) return false;
    this.#errors.set(topic, messageOf(error));
    this.#showErrors();
    this.emit('ordinate-error', error);
    return false;
  }

  #showErrors(): void {
    this.#alert.hidden = this.#errors.size === 0;
    setText(this.#alert.children[0], [...new Set(this.#errors.values())].join('\n'));
  }
}
