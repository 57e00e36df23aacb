import path from 'node:path';
import type { Browser, Page } from 'playwright';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { graveFindings } from '../../support/axe.ts';
import { launch } from '../../support/chromium.js';
import { buildDemo, useFolder } from '../../support/package.ts';
import { serve } from '../../support/server.ts';
import { eventually, PATIENCE_MS, settle } from '../pages.ts';

const SUB_PATH = 'some/where';
const PHONE = { width: 360, height: 740 };

/** Builds the demo, and serves it under a sub-path with no special headers. */
export function useSite() {
  const site = { url: '' };
  const folder = useFolder();
  beforeAll(async () => {
    await buildDemo(path.join(folder, SUB_PATH));
    const server = await serve({ folder });
    site.url = `${server.url}/${SUB_PATH}/`;
    return () => server.close();
  });
  return site;
}

/** Gives a function that opens a page of the demo. An error in its console fails the test. */
export function useVisits(site, options) {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launch(options);
  });
  afterAll(() => browser?.close());

  return async (address: string, pageOptions = {}) => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 1000 }, ...pageOptions });
    page.setDefaultTimeout(PATIENCE_MS);
    const errors: string[] = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    onTestFinished(async () => {
      await page.context().close();
      expect(errors).toEqual([]);
    });
    await page.goto(new URL(address, site.url).href);
    return page;
  };
}

export type Visit = ReturnType<typeof useVisits>;

/** Checks a page with axe in light at its present width and in dark at a phone's, where nothing may stick out. */
export async function expectUsable(page: Page) {
  await settle(page);
  expect(await graveFindings(page)).toEqual([]);
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize(PHONE);
  await page.locator('[data-theme=dark]').waitFor();
  await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
  await settle(page);
  expect(await graveFindings(page)).toEqual([]);
}
