import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import axe from 'axe-core';
import type { Browser, Locator, Page } from 'playwright';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { ROOT } from '../../../scripts/build/bundle.js';
import { launch } from '../../support/chromium.js';
import { serve } from '../../support/server.ts';

const SUB_PATH = 'some/where';
const PATIENCE = { timeout: 30_000, interval: 50 };
const PHONE = { width: 360, height: 740 };

/** Builds the demo, and serves it under a sub-path with no special headers. */
export function useSite() {
  const site = { url: '' };
  beforeAll(async () => {
    const folder = mkdtempSync(path.join(tmpdir(), 'ordinate-site-'));
    const { VITEST, NODE_ENV, ...env } = process.env;
    const command = ['run', 'build:demo', '--', '--outDir', path.join(folder, SUB_PATH)];
    await promisify(execFile)('npm', command, { cwd: ROOT, env });
    const server = await serve({ folder });
    site.url = `${server.url}/${SUB_PATH}/`;
    return () => {
      server.close();
      rmSync(folder, { recursive: true });
    };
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

export const eventually = <T>(read: () => T | Promise<T>) => expect.poll(read, PATIENCE);

export const expectText = (locator: Locator, text: string | RegExp) =>
  eventually(() => locator.textContent()).toMatch(text);

/** Checks a page with axe in light at its present width and in dark at a phone's, where nothing may stick out. */
export async function expectUsable(page: Page) {
  const findings = () =>
    page.evaluate(async () => {
      const { violations } = await globalThis.axe.run({ resultTypes: ['violations'] });
      return violations
        .filter(({ impact }) => impact === 'serious' || impact === 'critical')
        .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
    });
  await page.evaluate(axe.source);
  expect(await findings()).toEqual([]);
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.setViewportSize(PHONE);
  await page.locator('[data-theme=dark]').waitFor();
  await eventually(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(PHONE.width);
  expect(await findings()).toEqual([]);
}
