import STYLES from './dialog.css?raw';
import { adoptStyles, button, h } from './dom.ts';
import THEME from './theme.css?raw';

export interface Question {
  readonly title: string;
  readonly content: readonly Node[];
  /** The button that agrees. The dialog stays open while it is disabled. */
  readonly accept: HTMLButtonElement;
  /** The text of the other button. */
  readonly decline?: string;
  /** An element that stays in the page's own DOM, and is shown by a `<slot>` in the content. */
  readonly slotted?: HTMLElement;
  /** Where to ask, in place of a modal dialog. */
  readonly parent?: Element | null;
  readonly styles?: string;
  /** Withdraws the question. */
  readonly signal?: AbortSignal;
  /** Whether Escape is to be ignored, since it would lose work. */
  isGuarded?(): boolean;
}

export const acceptButton = (text: string): HTMLButtonElement =>
  h('button', { type: 'button', class: 'primary' }, text);

/** Shows some content over two buttons, and resolves to whether the reader agreed. */
export function ask(question: Question): Promise<boolean> {
  const { title, content, accept, decline = 'Cancel', slotted, parent, styles = '', signal } = question;
  const host = h('div', {}, slotted);
  const root = host.attachShadow({ mode: 'open' });
  adoptStyles(root, THEME, STYLES, styles);
  return new Promise((resolve) => {
    const finish = (isAgreed: boolean): void => {
      resolve(isAgreed);
      if (frame instanceof HTMLDialogElement) frame.close();
      host.remove();
    };
    const onkeydown = (event: KeyboardEvent): void => {
      const isInPopover = event.composedPath().some((node) => (node as HTMLElement).popover);
      if (event.key === 'Escape' && question.isGuarded?.() && !isInPopover) event.preventDefault();
    };
    accept.addEventListener('click', () => finish(true));
    signal?.addEventListener('abort', () => finish(false));
    const actions = h(
      'div',
      { class: 'bar actions' },
      button(decline, () => finish(false)),
      accept,
    );
    const modal = { 'aria-label': title, onkeydown, onclose: () => finish(false) };
    const frame = parent
      ? h('div', {}, ...content, actions)
      : h('dialog', modal, h('div', { class: 'content' }, !slotted && h('h2', {}, title), ...content), actions);
    root.append(frame);
    (parent ?? document.body).append(host);
    if (frame instanceof HTMLDialogElement) frame.showModal();
  });
}
