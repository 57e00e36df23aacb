import type { Browser, BrowserContextOptions } from 'playwright';
import { afterAll, beforeAll } from 'vitest';
import { launch } from './chromium.js';
import { type SiteOptions, serve } from './server.ts';

export interface PageOptions extends SiteOptions {
  /** Modules to load into globals of these names. By default `ordinate`, the built package. */
  globals?: Record<string, string>;
  /** The reader's screen, language and preferences. */
  device?: BrowserContextOptions;
}

/**
 * Starts Chromium for the enclosing file or `describe`, and gives a function that opens a page on a site of its own.
 * A page's `errors` gathers its uncaught ones. Everything is closed at the end.
 */
export function useBrowser(options?: Parameters<typeof launch>[0]) {
  let browser: Browser;
  const sites: Awaited<ReturnType<typeof serve>>[] = [];
  beforeAll(async () => {
    browser = await launch(options);
  });
  afterAll(async () => {
    await browser?.close();
    for (const site of sites) site.close();
  });

  return async ({ globals = { ordinate: '/ordinate/index.js' }, device, ...siteOptions }: PageOptions = {}) => {
    const site = await serve(siteOptions);
    sites.push(site);
    const page = await browser.newPage(device);
    const errors: Error[] = [];
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(site.url);
    await page.evaluate(async (modules) => {
      for (const [name, url] of Object.entries(modules)) globalThis[name] = await globalThis.load(url);
    }, globals);
    return Object.assign(page, { site, errors });
  };
}
