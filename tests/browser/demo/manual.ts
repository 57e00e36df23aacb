import { expect, it } from 'vitest';
import { eventually, expectText } from '../pages.ts';
import { expectUsable, type Visit } from './site.ts';

export function testManual(visit: Visit) {
  it('leads from the site to the manual, and searches it with no other server', async () => {
    const page = await visit('data/', { deviceScaleFactor: 2 });
    const hosts = new Set<string>();
    page.context().on('request', (request) => hosts.add(new URL(request.url()).host));
    await page.getByRole('link', { name: 'Docs' }).click();
    await page.waitForURL(/\/docs\/$/);
    await eventually(() => page.locator('article img').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
    await page.getByLabel('Manual', { exact: true }).getByRole('link', { name: 'Embedding' }).click();
    await page.waitForURL(/embedding\.html$/);
    await expectText(page.locator('h1'), 'Embedding');

    await page.keyboard.press('/');
    await page.keyboard.type('percentileBy');
    // A slow typist is shown what the word's beginning finds, which would be replaced under the test.
    await expectText(page.locator('#findings .note'), '“percentileBy”');
    await expectText(page.locator('#findings a').first(), /percentileBy/);
    await expectUsable(page);
    await page.locator('#findings a[href*=reference]').first().press('Enter');
    await expectText(page.locator(':target'), 'percentileBy');
    expect([...hosts].filter(Boolean)).toEqual([new URL(page.url()).host]);
  });
}
