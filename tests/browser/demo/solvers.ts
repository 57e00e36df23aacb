import { expect, it } from 'vitest';
import { eventually, expectText } from '../pages.ts';
import { expectUsable, type Visit } from './site.ts';

export function testSolverPages(visit: Visit) {
  it('doses a thousand patients', async () => {
    const page = await visit('dosing/', { deviceScaleFactor: 3 });
    await expectText(page.locator('#within'), '56%');
    await page.getByLabel('Differences between patients').press('Home');
    await expectText(page.locator('#within'), '100%');
    await page.getByLabel(/^\s*Dose/).press('End');
    await expectText(page.locator('#high'), '100%');
    await expectUsable(page);
  });

  it('lets as many exact runs die out as theory says', async () => {
    const page = await visit('chance/', { deviceScaleFactor: 2 });
    const percent = async (id: string) => Number.parseFloat(await page.locator(id).textContent());
    await expectText(page.locator('#theory'), '25%');
    expect(Math.abs((await percent('#fizzled')) - 25)).toBeLessThan(5);
    await page.getByLabel('Infected at first').press('Home');
    await expectText(page.locator('#theory'), '50%');
    expect(Math.abs((await percent('#fizzled')) - 50)).toBeLessThan(6);
    const fired = await page.locator('#reactions').textContent();
    await page.getByRole('button', { name: 'Roll the dice again' }).click();
    await eventually(() => page.locator('#reactions').textContent()).not.toBe(fired);
    await expectUsable(page);
  });
}
