import { readFileSync } from 'node:fs';
import type { Page } from 'playwright';
import { expect, it } from 'vitest';
import { eventually, expectText, settle } from '../pages.ts';
import { chooseBackend, currentValues, step } from './simulation.ts';
import { expectUsable, type Visit } from './site.ts';

/** For each page, a slider and a history that answers to it within a step. */
const EXHIBITS = [
  { folder: 'gray-scott', slider: 'Feed rate', history: 'v' },
  { folder: 'population', slider: 'Children for each woman', history: 'people' },
  { folder: 'mackey-glass', slider: 'Production', history: 'x' },
  { folder: 'network', slider: 'Drive', history: 'v' },
];

const compiles = (page: Page) => page.evaluate(async () => (await globalThis.ordinate.stats()).compiles);

async function totalOf(page: Page, history: string) {
  return page.locator('ordinate-simulation').evaluate(async (element, name) => {
    await element.ready;
    return (await element.simulation.current(name).data()).reduce((sum, value) => sum + value);
  }, history);
}

export function testGallery(visit: Visit, webgpu: boolean) {
  /** With reduced motion a page waits at its start, so that what follows is the same each time. */
  async function visitPaused(folder: string) {
    const page = await visit(`${folder}/`, { reducedMotion: 'reduce' });
    await chooseBackend(page, webgpu);
    // With reduced motion, the element shows the outcome of a run.
    await page.getByRole('button', { name: 'Reset', exact: true }).click();
    await settle(page);
    return page;
  }

  it.each(EXHIBITS)('steers $folder with a slider, compiling nothing', async ({ folder, slider, history }) => {
    const page = await visitPaused(folder);
    const source = readFileSync(new URL(`../../../demo/${folder}/model.ts`, import.meta.url), 'utf8');
    expect(await page.locator('#source pre').textContent()).toBe(source.trimEnd());
    if (folder === 'population') await expectText(page.locator('#outlook'), 'ends at 405 million');

    const afterTwoSteps = async () => {
      await page.getByRole('button', { name: 'Reset' }).click();
      await step(page, 2);
      return totalOf(page, history);
    };
    const [before, compiled] = [await afterTwoSteps(), await compiles(page)];
    expect(await afterTwoSteps()).toBe(before);
    await page.getByLabel(slider).press('End');
    const after = await afterTwoSteps();
    expect(Math.abs(after / before - 1)).toBeGreaterThan(0.005);
    if (folder === 'population') await expectText(page.locator('#outlook'), /ends at 1\d{3} million/);
    expect(compiled).toBeGreaterThan(0);
    expect(await compiles(page)).toBe(compiled);

    await page.getByRole('button', { name: 'Play' }).click();
    await expectText(page.locator('[part=speed]'), /\d steps\/s/);
    await page.getByRole('button', { name: 'Pause' }).click();
    await settle(page);
    expect(await page.getByRole('alert').count()).toBe(0);
    if (!webgpu) await expectUsable(page);
  });

  it('draws whole strokes on the Gray-Scott field, which a slider leaves and a preset replaces', async () => {
    const page = await visitPaused('gray-scott');
    const atStart = await totalOf(page, 'v');
    await page.getByRole('button', { name: 'Wipe' }).click();
    await eventually(() => totalOf(page, 'v')).toBe(0);
    const field = page.locator('.u-over');
    await field.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await field.boundingBox();
    await page.mouse.move(x + width / 4, y + height / 4);
    await page.mouse.down();
    await page.mouse.move(x + (3 * width) / 4, y + height / 4);
    await page.mouse.up();
    await page.mouse.click(x + width / 4, y + (3 * height) / 4);
    await page.getByLabel('Feed rate').press('End');
    await settle(page);
    const valuesAt = (key) =>
      page
        .locator('ordinate-simulation')
        .evaluate(async ({ simulation }, key) => [...new Set(await simulation.current('v').sel(key).data())], key);
    expect(await valuesAt({ x: '130:380', y: 384 })).toEqual([0.25]);
    expect(await valuesAt({ y: '150:360' })).toEqual([0]);

    await page.getByRole('button', { name: 'Cells' }).click();
    await eventually(() => totalOf(page, 'v')).toBe(atStart);
  });

  it('changes the Mackey-Glass delay in mid-run, compiling nothing', async () => {
    const page = await visitPaused('mackey-glass');
    await page.getByRole('button', { name: 'Steady' }).click();
    await step(page, 16);
    const [past, compiled] = [await currentValues(page, 'earlier'), await compiles(page)];
    expect(past[0]).toBeGreaterThan(0.5);
    await page.getByLabel('Delay', { exact: true }).press('End');
    await step(page);
    expect(await currentValues(page, 'earlier')).toEqual([0.5]);
    expect(await compiles(page)).toBe(compiled);
  });

  if (webgpu) return;

  it('wakes a Mackey-Glass count that has settled, and offers no WebGPU without an adapter', async () => {
    const page = await visitPaused('mackey-glass');
    expect(await page.locator('option[value=webgpu]').evaluate(({ disabled }) => disabled)).toBe(true);
    const player = page.locator('ordinate-simulation');
    const swingAfter = async (steps: number) => {
      await settle(page);
      return player.evaluate(async (element, steps) => {
        await element.apply((simulation) => simulation.advance({ steps }));
        const { simulation } = element;
        const index = globalThis.ordinate.slice(simulation.curIndex - 400, simulation.curIndex);
        const recent = await (await simulation.history('x').get({ index })).data();
        return Math.max(...recent) - Math.min(...recent);
      }, steps);
    };
    await page.getByLabel('Steepness').press('Home');
    await page.getByRole('button', { name: 'Steady' }).click();
    expect(await swingAfter(4096)).toBeLessThan(1e-5);
    expect(await player.evaluate(({ params }) => params.steepness)).toBe(10);
    await page.getByRole('button', { name: 'Chaotic' }).click();
    expect(await swingAfter(1024)).toBeGreaterThan(0.5);
  });

  it('has room for the pyramid at every corner of its sliders', async () => {
    const page = await visitPaused('population');
    const [widest, room] = await page.locator('ordinate-simulation').evaluate(async ({ model, sliders, plots }) => {
      const { array } = globalThis.ordinate;
      const corners = Object.entries(sliders).map(([name, { min, max }]) => [name, array([min, max], `${name}=a,b`)]);
      const { people } = await model.run({ params: Object.fromEntries(corners), record: { people: 'all' } });
      const [widest] = await plots[0].map({ people }).abs().max().data();
      return [widest, plots[0].max];
    });
    expect(widest).toBeGreaterThan(room / 2);
    expect(widest).toBeLessThan(room);
  });
}
