/** Ways to work and watch the `<ordinate-simulation>` of a page. */
import type { Page } from 'playwright';
import { expectText, settle } from '../pages.ts';

/** The present values of a history, or `undefined` while there is no simulation. */
export const currentValues = (page: Page, name: string) =>
  page.evaluate(async (history) => {
    let values: number[] | undefined;
    await document.querySelector('ordinate-simulation')?.apply(async (simulation) => {
      values = [...(await simulation.current(history).data())];
    });
    return values;
  }, name);

/** Chooses WebGPU if there is an adapter. If not, the page must have come to Wasm by itself. */
export async function chooseBackend(page: Page, webgpu: boolean) {
  if (webgpu) await page.getByLabel('Backend').selectOption('webgpu');
  await expectText(page.locator('[part=speed]'), webgpu ? /WebGPU$/ : /Wasm$/);
}

/** Presses Step some times, and waits for the last frame. */
export async function step(page: Page, times = 1) {
  await page.getByRole('button', { name: 'Step' }).click({ clickCount: times });
  await settle(page);
}
