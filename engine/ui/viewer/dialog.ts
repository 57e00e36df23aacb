import { adoptStyles, button, h } from '../base/dom.ts';
import THEME from '../base/theme.css?raw';
import STYLES from './dialog.css?raw';

/**
 * Shows an editor over Cancel and Done, inside `parent` or else in a modal dialog. Resolves to whether Done was
 * pressed. Escape doesn't close it while there are edits to lose.
 */
export function askToEdit(editor: HTMLElement, parent: Element | null, hasEdits: () => boolean): Promise<boolean> {
  const host = h('div');
  const root = host.attachShadow({ mode: 'open' });
  adoptStyles(root, THEME, STYLES);
  return new Promise((resolve) => {
    const finish = (isDone: boolean): void => {
      resolve(isDone);
      if (frame instanceof HTMLDialogElement) frame.close();
      host.remove();
    };
    const actions = h(
      'div',
      { class: 'bar' },
      button('Cancel', () => finish(false)),
      button('Done', () => finish(true), { class: 'primary' }),
    );
    const guard = (event: KeyboardEvent): void => {
      const isInPopover = event.composedPath().some((node) => (node as HTMLElement).popover);
      if (event.key === 'Escape' && hasEdits() && !isInPopover) event.preventDefault();
    };
    const modal = { 'aria-label': 'Edit', onkeydown: guard, onclose: () => finish(false) };
    const frame = parent ? h('div', {}, h('slot'), actions) : h('dialog', modal, h('slot'), actions);
    root.append(frame);
    host.append(editor);
    (parent ?? document.body).append(host);
    if (frame instanceof HTMLDialogElement) frame.showModal();
  });
}
