import { highlight } from 'sugar-high';
import { element, find } from './dom.ts';

/** Fills the page's `#source` panel with a module's own text. */
export function showSource(source: string): void {
  // The highlighter escapes the text, which is besides the site's own.
  const code = element('code', { innerHTML: highlight(source.trimEnd()) });
  find('#source').append(
    element(
      'header',
      {},
      element('h2', {}, 'The code that is running'),
      copyButton('Copy', () => source),
    ),
    element('pre', { tabIndex: 0 }, code),
  );
}

/** A button that puts some text on the clipboard, and says for a moment whether it could. */
export function copyButton(label: string, text: () => string): HTMLButtonElement {
  const button = element('button', { type: 'button', ariaLive: 'polite' }, label);
  button.addEventListener('click', async () => {
    try {
      await navigator.clipboard.writeText(text());
      button.textContent = 'Copied';
    } catch {
      button.textContent = 'No access to the clipboard';
    }
    setTimeout(() => button.replaceChildren(label), 1500);
  });
  return button;
}
