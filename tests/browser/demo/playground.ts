import { readFileSync } from 'node:fs';
import type { Page } from 'playwright';
import { expect, it, onTestFinished } from 'vitest';
import { fragmentOf } from '../../../demo/playground/link.ts';
import { serve } from '../../support/server.ts';
import { drop, eventually, expectText, settle } from '../pages.ts';
import { chooseBackend, currentValues } from './simulation.ts';
import { expectUsable, type Visit } from './site.ts';

const CLIPBOARD = { permissions: ['clipboard-read', 'clipboard-write'] };

const DECAY = `<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
  <listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>
  <listOfSpecies><species id="A" compartment="cell" initialConcentration="10"/></listOfSpecies>
  <listOfParameters><parameter id="k" value="0.01"/></listOfParameters>
  <listOfReactions><reaction id="decay" reversible="false">
    <listOfReactants><speciesReference species="A"/></listOfReactants>
    <kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><ci>A</ci></apply></math></kineticLaw>
  </reaction></listOfReactions>
</model></sbml>`;

const editorOf = (page: Page) => page.getByRole('textbox', { name: 'Equations' });
const marksOf = (page: Page) => page.locator('.cm-lintRange-error').allTextContents();

/** Selects through the editor itself, which hears of a selection that is made from outside only later. */
async function replaceText(page: Page, text: string) {
  await editorOf(page).press('Control+a');
  await page.keyboard.insertText(text);
}

/** The button answers only for a moment, so the page itself watches for that. */
async function copied(page: Page, name: string) {
  const button = page.getByRole('button', { name });
  const watch = await button.evaluateHandle((own) => ({
    answer: new Promise((resolve) =>
      new MutationObserver(() => resolve(own.textContent)).observe(own, { childList: true }),
    ),
  }));
  await button.click();
  expect(await watch.evaluate(({ answer }) => answer)).toBe('Copied');
  return page.evaluate(() => navigator.clipboard.readText());
}

async function endOf(page: Page, history: string, time: number) {
  await eventually(() => page.locator('ordinate-simulation').evaluate(({ simulation }) => simulation?.curTime)).toBe(
    time,
  );
  return currentValues(page, history);
}

export function testPlayground(visit: Visit, webgpu: boolean) {
  it('runs typed equations, marks and completes them, and keeps their sliders', async () => {
    const page = await visit('playground/', { deviceScaleFactor: 2 });
    const editor = editorOf(page);
    await replaceText(page, 'time 0 to 20 by 1\nstride = 2 in 0 to 5\nx[k] = x[k-1] + stri');
    await expectText(page.locator('#problem'), /^Line 3, column 17\..*stride/);
    expect(await marksOf(page)).toEqual(['stri']);

    // The list stays usable while the word is typed on, so a click that follows a key at once is taken.
    const option = page.getByRole('option', { name: 'stride' });
    await eventually(() => page.locator('.cm-tooltip-autocomplete:not([class*=disabled])').count()).toBe(1);
    await editor.pressSequentially('d');
    await option.dispatchEvent('mousedown');
    await page.getByRole('slider', { name: 'stride' }).waitFor();
    if (webgpu) await chooseBackend(page, webgpu);
    await eventually(() => currentValues(page, 'x')).toEqual([40]);
    expect(await page.locator('#problem').isVisible()).toBe(false);
    await page.getByRole('slider', { name: 'stride' }).press('End');
    await eventually(() => currentValues(page, 'x')).toEqual([100]);

    await editor.press('Control+End');
    await editor.pressSequentially(' + 1');
    await eventually(() => currentValues(page, 'x')).toEqual([120]);
    if (webgpu) return;

    await page.getByLabel('Examples').selectOption('Logistic map');
    await page.getByRole('slider', { name: 'r', exact: true }).waitFor();
    await page.getByRole('button', { name: 'Undo' }).click();
    await eventually(() => currentValues(page, 'x')).toEqual([120]);

    await replaceText(page, "x(0) = 1\nx' = x * x");
    await expectText(page.locator('#problem'), /^Line 2, column 6\..*at time 1/);
    await expectUsable(page);
  });

  if (webgpu) return;

  it('gives the same random run from its link and from its embed code', async () => {
    const text = 'time 0 to 20 by 1\ntrials 3\nlag = 2 in 1 to 4\nx[k] = x[k-lag] + normal()';
    const page = await visit(`playground/${fragmentOf({ text, seed: 1 })}`, CLIPBOARD);
    const first = await endOf(page, 'x', 20);
    const lag = page.getByRole('slider', { name: 'lag' });
    await lag.press('ArrowRight');
    expect(await lag.inputValue()).toBe('3');
    await eventually(() => currentValues(page, 'x')).not.toEqual(first);
    await page.getByRole('spinbutton', { name: 'Seed' }).fill('7');
    await page.keyboard.press('Enter');
    await settle(page);
    const values = await endOf(page, 'x', 20);
    expect(new Set(values).size).toBe(3);

    const embed = await copied(page, 'Copy as embed code');
    const link = await copied(page, 'Copy link');
    expect(link).toContain('seed=7&slider.lag=3');
    expect(await endOf(await visit(link), 'x', 20)).toEqual(values);

    const blog = await serve({ files: { '/index.html': `<!doctype html><link rel="icon" href="data:,">${embed}` } });
    onTestFinished(() => blog.close());
    expect(await endOf(await visit(blog.url), 'x', 20)).toEqual(values);
  });

  it('puts a slider in the link before the simulation has taken it', async () => {
    const page = await visit(`playground/${fragmentOf({ text: "time 0 to 1\na = 1\nx' = a" })}`, CLIPBOARD);
    await endOf(page, 'x', 1);
    const link = await page.getByRole('button', { name: 'Copy link' }).evaluate((button: HTMLElement) => {
      const simulation = document.querySelector('ordinate-simulation');
      simulation.apply(() => new Promise(() => {}));
      simulation.setParams({ a: 1.5 });
      button.click();
      return location.href;
    });
    expect(link).toContain('slider.a=1.5');
  });

  it('draws a sweep as a fan, and what does not depend on it as one line', async () => {
    const text = "time 0 to 1\nsweep a from 1 to 3 by 1\nx' = a\ny' = 1\nplot x, y\nplot y";
    const page = await visit(`playground/${fragmentOf({ text })}`);
    expect(await endOf(page, 'x', 1)).toEqual([1, 2, 3].map((value) => expect.closeTo(value, 9)));
    await expectText(page.locator('[part=note]').first(), 'One thin line for each a');
    await eventually(() => page.locator('.u-over').count()).toBe(2);
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  it('opens a link of version 1, and then a dropped SBML file', async () => {
    const [{ link, x }] = JSON.parse(readFileSync(new URL('../../demo/samples/runs-1.json', import.meta.url), 'utf8'));
    const page = await visit(`playground/${link}`);
    expect(await endOf(page, 'x', 100)).toEqual([x.at(-1)]);

    await drop(editorOf(page), new File(['<notes/>'], 'notes.xml'));
    await expectText(page.locator('#problem'), /^notes\.xml: .*SBML/i);
    await drop(editorOf(page), new File([DECAY], 'decay.xml'));
    await page.getByRole('slider', { name: 'k', exact: true }).waitFor();
    expect((await endOf(page, 'A', 100))[0]).toBeCloseTo(10 / Math.E, 4);
    await page.getByLabel('Run until time').fill('200');
    await page.keyboard.press('Enter');
    expect((await endOf(page, 'A', 200))[0]).toBeCloseTo(10 / Math.E ** 2, 4);
    await expectUsable(page);
    await page.getByRole('button', { name: 'Back to the equations' }).click();
    expect(await editorOf(page).textContent()).toMatch(/^a = 2x' = a - xmethod euler[^<]*$/);
  });

  it('asks before it runs a large model from a link, whose text stays text', async () => {
    const markup = '<img src=x onerror=alert>';
    const page = await visit(`playground/${fragmentOf({ text: `# ${markup}\ntime 0 to 2e6 by 1\nx[k] = t` })}`);
    await expectText(page.locator('#concern'), '2,000,000 steps');
    expect(await page.locator('ordinate-simulation').count()).toBe(0);
    await page.getByRole('button', { name: 'Run it anyway' }).click();
    await eventually(async () => (await currentValues(page, 'x'))?.[0] ?? 0).toBeGreaterThan(0);

    await page.evaluate((fragment) => location.assign(fragment), fragmentOf({ text: `x' = ${markup}` }));
    await expectText(page.locator('#problem'), 'Line 1, column 14');
    expect(await editorOf(page).textContent()).toContain(markup);
    expect(await page.locator('img[src=x]').count()).toBe(0);
  });
}
