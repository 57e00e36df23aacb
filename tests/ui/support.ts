import { readFileSync } from 'node:fs';
import { afterEach, expect } from 'vitest';
import { eventually, PATIENCE_MS, settle } from '../browser/pages.ts';
import { graveFindings } from '../support/axe.ts';
import { type PageOptions, useBrowser } from '../support/browser.ts';
import { WEBGPU_CANVAS_ARGS } from '../support/chromium.js';

export const MARKUP = '<img src=x onerror="globalThis.injected=1">';
const STRICT = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
const RIGGED_WORKER = readFileSync(new URL('../browser/faults/rigged-worker.js', import.meta.url));

/** Opens pages with the globals `o` and `ui`, under a strict policy. A test fails if its page logs an error. */
export function usePages({ webgpu, asHardware = false }) {
  const open = useBrowser({ webgpu, args: asHardware ? WEBGPU_CANVAS_ARGS : [] });
  const pages: (Awaited<ReturnType<typeof open>> & { failing: Set<string> })[] = [];
  afterEach(async () => {
    for (const page of pages.splice(0)) {
      const logged = (await page.consoleMessages()).filter((message) => message.type() === 'error');
      await page.close();
      // The browser logs a request that a test has failed on purpose.
      const texts = logged.filter((message) => !page.failing.has(message.location().url)).map((each) => each.text());
      expect([...page.errors, ...texts]).toEqual([]);
    }
  });
  return async (more: PageOptions = {}) => {
    const files = { '/rigged.js': RIGGED_WORKER };
    const page = await open({
      csp: STRICT,
      globals: { o: '/ordinate/index.js', ui: '/ordinate/ui.js' },
      files,
      ...more,
    });
    if (asHardware)
      await page.evaluate(() => o.configure({ worker: () => new Worker('/rigged.js', { type: 'module' }) }));
    page.setDefaultTimeout(PATIENCE_MS);
    pages.push(Object.assign(page, { failing: new Set<string>() }));
    return pages[pages.length - 1];
  };
}

export type Open = ReturnType<typeof usePages>;

/** The texts of a grid's rows, once its element has done its work. */
export function rowsOf(page) {
  return page.evaluate(async () => {
    await el.ready;
    return [...el.shadowRoot.querySelectorAll('[role=row]')].map((row) =>
      [...row.children].map((cell) => cell.textContent).join('|'),
    );
  });
}

export const cell = (page, name: string) => page.getByRole('gridcell', { name, exact: true });
export const button = (page, name: string) => page.getByRole('button', { name, exact: true });
export const press = async (page, ...keys: string[]) => {
  for (const key of keys) await page.keyboard.press(key);
};
export const paste = async (page, text: string) => {
  await page.evaluate((text) => navigator.clipboard.writeText(text), text);
  await press(page, 'Control+v');
};

/** At phone width, in light and dark: nothing serious from axe, no sideways scrolling, and no markup that got in. */
export async function expectFinished(page) {
  await page.setViewportSize({ width: 360, height: 900 });
  for (const scheme of ['light', 'dark']) {
    await page.evaluate((scheme) => {
      document.documentElement.style.colorScheme = scheme;
      document.body.style.background = 'Canvas';
    }, scheme);
    await settle(page);
    expect(await graveFindings(page, 'body', { preload: false })).toEqual([]);
  }
  await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(await page.evaluate(() => globalThis.injected)).toBeUndefined();
  expect(await page.locator('img').count()).toBe(0);
}
