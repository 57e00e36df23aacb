import { expect, it } from 'vitest';
import { eventually, expectText } from '../pages.ts';
import { expectUsable, type Visit } from './site.ts';

export function testFrontPage(visit: Visit, webgpu: boolean) {
  it('sweeps, fits and samples the influenza model', async () => {
    const page = await visit('');
    const best = () => page.locator('#beta, #gamma').allTextContents();
    await expectText(page.locator('#backend'), webgpu ? 'WebGPU' : 'Wasm');
    await expectText(page.locator('#device'), webgpu ? /is software|your GPU/ : /no WebGPU adapter/);
    expect(await page.getByLabel('WebGPU').isEnabled()).toBe(webgpu);
    expect(await page.locator('#time').textContent()).toMatch(/^[\d.]+ ms$/);
    expect(await best()).toEqual(['1.74', '0.456']);

    await expectText(page.locator('#posterior-r0'), /^3\.[345]\d \(/);
    expect(await page.locator('#fit-beta').textContent()).toMatch(/^1\.738 ± 0\.0/);
    expect(await page.locator('#source').textContent()).toContain('school.sample(');

    const other = webgpu ? 'Wasm' : 'JS';
    await page.getByLabel(other, { exact: true }).check();
    await expectText(page.locator('#backend'), other);
    expect(await best()).toEqual(['1.74', '0.456']);
    if (!webgpu) await expectUsable(page);

    // With more boys infected at first, a slower spread explains the same counts.
    await page.getByLabel('Auto').check();
    const opacity = () => page.locator('#inference table').evaluate((table) => getComputedStyle(table).opacity);
    expect(await opacity()).toBe('1');
    const dimmed = await page.getByLabel('Infected on day 0').evaluate((slider) => {
      slider.value = slider.max;
      slider.dispatchEvent(new Event('input', { bubbles: true }));
      return Number(getComputedStyle(document.querySelector('#inference table')).opacity);
    });
    expect(dimmed).toBeLessThan(0.5);
    await expectText(page.locator('#beta'), /^1\.[34]/);
    await expectText(page.locator('#fit-beta'), /^1\.[34]/);
    await eventually(opacity).toBe('1');
  });
}
