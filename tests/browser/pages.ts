/** Ways to wait for any page, and to act on it. */
import type { Locator, Page } from 'playwright';
import { expect } from 'vitest';

/** How long a test waits for a state. Only a failing test waits that long, so it allows for a very busy machine. */
export const PATIENCE_MS = 120_000;

export const eventually = <T>(read: () => T | Promise<T>) => expect.poll(read, { timeout: PATIENCE_MS, interval: 30 });

export const expectText = (locator: Locator, text: string | RegExp) =>
  eventually(() => locator.textContent()).toMatch(text);

/**
 * Waits for two frames, in which the elements learn of a new size or theme, and then until they have done their work.
 * A viewer that is reading a file is passed over, since it may be waiting for the answer to a dialog.
 */
export async function settle(page: Page) {
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  await page
    .locator('ordinate-simulation, ordinate-viewer:not([aria-busy]), ordinate-compare, ordinate-plot')
    .evaluateAll((elements) => Promise.all(elements.map(({ ready }) => ready)));
}

export async function drop(target: Locator, file: File) {
  await target.evaluate(
    (element, [name, bytes]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      element.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true, composed: true }));
    },
    [file.name, [...new Uint8Array(await file.arrayBuffer())]] as const,
  );
}
