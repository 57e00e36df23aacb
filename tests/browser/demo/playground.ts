import { expect, it } from 'vitest';
import { fragmentOf } from '../../../demo/playground/link.ts';
import { chooseBackend, currentValues } from './simulation.ts';
import { eventually, expectText, expectUsable, type Visit } from './site.ts';

export function testPlayground(visit: Visit, webgpu: boolean) {
  it('runs typed equations, marks their faults and shares them', async () => {
    const page = await visit('playground/', { permissions: ['clipboard-read', 'clipboard-write'] });
    const editor = page.getByLabel('Equations');
    await editor.fill('time 0 to 20 by 1\nstride = 2 in 0 to 5\nx[k] = x[k-1] + strid');
    await expectText(page.locator('#problem'), /^Line 3, column 17\..*stride/);
    expect(await page.locator('#backdrop mark').textContent()).toBe('strid');

    await editor.pressSequentially('e');
    await page.getByLabel('stride').waitFor();
    if (webgpu) await chooseBackend(page, webgpu);
    await eventually(() => currentValues(page, 'x')).toEqual([40]);
    expect(await page.locator('#problem').isVisible()).toBe(false);
    await page.getByLabel('stride').press('End');
    await eventually(() => currentValues(page, 'x')).toEqual([100]);

    await page.getByRole('button', { name: 'Copy link' }).click();
    await page.getByRole('button', { name: 'Copied' }).waitFor();
    const other = await visit(await page.evaluate(() => navigator.clipboard.readText()));
    await eventually(() => currentValues(other, 'x')).toEqual([40]);
    if (!webgpu) await expectUsable(other);
  });

  if (webgpu) return;

  it('asks before it runs a large model from a link, whose text stays text', async () => {
    const markup = '<img src=x onerror=alert>';
    const page = await visit(`playground/${fragmentOf(`# ${markup}\ntime 0 to 2e6 by 1\nx' = 1`)}`);
    await expectText(page.locator('#concern'), '2,000,000 steps');
    expect(await page.locator('ordinate-simulation').count()).toBe(0);
    await page.getByRole('button', { name: 'Run it anyway' }).click();
    await eventually(async () => (await currentValues(page, 'x'))?.[0] ?? 0).toBeGreaterThan(0);

    await page.evaluate((fragment) => location.assign(fragment), fragmentOf(`x' = ${markup}`));
    await expectText(page.locator('#problem'), 'Line 1, column 14');
    expect(await page.locator('#backdrop').textContent()).toContain(markup);
    expect(await page.locator('img').count()).toBe(0);
  });
}
