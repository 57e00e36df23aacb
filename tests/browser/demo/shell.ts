import { expect, it } from 'vitest';
import { GALLERY, SECTIONS } from '../../../demo/shell/pages.ts';
import { eventually } from '../pages.ts';
import type { Visit } from './site.ts';

export function testShell(visit: Visit) {
  it('links every page, under the path that it is served from', async () => {
    const page = await visit('mackey-glass/index.html', { reducedMotion: 'reduce' });
    expect(await page.locator('nav [aria-current]').allTextContents()).toEqual(['Gallery', 'Mackey–Glass']);
    for (const { title } of [...SECTIONS, ...GALLERY]) {
      const href = await page.getByRole('link', { name: title }).getAttribute('href');
      expect((await page.request.get(href)).status(), href).toBe(200);
    }
  });

  it('skips to the content by keyboard, and remembers the theme', async () => {
    const page = await visit('playground/');
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await page.keyboard.press('Tab');
    expect(await page.locator(':focus').getAttribute('aria-label')).toBe('Examples');

    await page.getByLabel('Dark theme').press('Enter');
    await page.reload();
    await eventually(() => page.evaluate(() => getComputedStyle(document.body).colorScheme)).toBe('dark');
  });
}
