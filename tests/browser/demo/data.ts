import { readFile } from 'node:fs/promises';
import { loadSession } from 'ordinate/io';
import type { Page } from 'playwright';
import { expect, it } from 'vitest';
import { flowersAsCsv } from '../../ui/flowers.ts';
import { drop, eventually, expectText } from '../pages.ts';
import { expectUsable, type Visit } from './site.ts';

const PERCH = 'lake\\year,2018,2019\nAnnecy,5,22\n<b>Bourget</b>,30,4\n';

async function download(page: Page, format: string) {
  const [saved] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: format }).click(),
  ]);
  return new File([await readFile(await saved.path())], saved.suggestedFilename());
}

export function testDataPage(visit: Visit, webgpu: boolean) {
  it('opens, edits, compares, aggregates, plots and converts a file', async () => {
    const page = await visit('data/');
    const viewer = page.locator('ordinate-viewer');
    const cell = (name: string) => viewer.getByRole('gridcell', { name, exact: true });
    const plotted = () => page.locator('#plot').evaluate((plot) => plot.data?.toNested());
    await viewer.getByRole('columnheader', { name: '1850' }).waitFor();

    await drop(viewer, new File([PERCH], 'perch.csv'));
    await viewer.getByRole('rowheader', { name: '<b>Bourget</b>' }).waitFor();
    await cell('22').click();
    await page.keyboard.type('70\n');
    await cell('70').waitFor();

    await drop(viewer, new File(['lake\\year,2018\nAnnecy,5\nBourget,many\n'], 'broken.csv'));
    await expectText(page.getByRole('dialog').getByRole('alert'), /Line 3, column 2.*'many' is not a number/);
    await page.getByRole('button', { name: 'Cancel' }).click();
    expect(await page.locator('#name').textContent()).toBe('perch.csv');
    expect(await cell('70').isVisible()).toBe(true);

    await page.getByRole('button', { name: 'With the data as opened' }).click();
    await expectText(page.locator('ordinate-compare .verdict'), /1 of 4/);
    expect(await (await download(page, 'CSV')).text()).toBe(PERCH.replace('22', '70'));

    await page.getByLabel('over', { exact: true }).selectOption('year');
    await page.getByRole('button', { name: 'Add as a new array' }).click();
    await cell('75').waitFor();
    await eventually(plotted).toEqual([75, 34]);

    const file = await download(page, webgpu ? 'HDF5' : 'Excel');
    const { perch, sum_year } = await loadSession(file);
    expect([perch.toNested().flat(), sum_year.toNested()]).toEqual([
      [5, 70, 30, 4],
      [75, 34],
    ]);
    await drop(viewer, file);
    await expectText(page.locator('#name'), webgpu ? 'perch.h5' : 'perch.xlsx');
    await viewer.getByRole('option', { name: 'perch' }).click();
    await cell('70').waitFor();

    await page.getByRole('button', { name: 'With the data as opened' }).click();
    await page.locator('ordinate-compare').getByRole('gridcell').first().waitFor();
    if (!webgpu) await expectUsable(page);
  });

  if (webgpu) return;
  it('plots a table of several variables along its dates, and adds no variable to another', async () => {
    const page = await visit('data/');
    await page.getByRole('gridcell', { name: '1,483,789' }).waitFor();
    const rows = ['2024-01-01,Bern,1,10', '2024-01-01,Chur,2,20', '2024-02-01,Bern,3,30', '2024-02-01,Chur,4,40'];
    await drop(
      page.locator('ordinate-viewer'),
      new File([['month,shop,units,revenue', ...rows].join('\n')], 'sales.csv'),
    );
    await page.getByRole('img', { name: 'Line plot of units, revenue by month' }).waitFor();
    expect(await page.locator('#plot').evaluate((plot) => plot.data.toNested().flat())).toEqual([3, 30, 7, 70]);
  });

  it("opens R's tables of observations with no question, and says that their rows are numbered", async () => {
    const page = await visit('data/', { deviceScaleFactor: 2 });
    const viewer = page.locator('ordinate-viewer');
    for (const [name, firstRow] of [
      ['iris', 1],
      ['unnamed', undefined],
    ] as const) {
      await drop(viewer, new File([flowersAsCsv({ firstRow })], `${name}.csv`));
      await expectText(
        viewer.locator('.notice'),
        `No labels tell the rows of ${name}.csv apart, so they are numbered.`,
      );
      await expectText(page.locator('#name'), `${name}.csv`);
      expect(await viewer.evaluate(({ value }, name) => [value.keys(), value.get(name).shape], name)).toEqual([
        [name, 'Species'],
        [150, 4],
      ]);
    }
    await page.getByRole('img', { name: /^Line plot of Sepal.Length, .* by row$/ }).waitFor();
    await viewer.getByRole('option', { name: 'Species' }).click();
    await viewer.getByRole('gridcell', { name: 'setosa' }).first().waitFor();
  });

  it('follows the filter, keeps undo through an aggregate, and compares with a file of another name', async () => {
    const page = await visit('data/');
    const viewer = page.locator('ordinate-viewer');
    const cell = (name: string) => viewer.getByRole('gridcell', { name, exact: true });
    await cell('1,483,789').waitFor();
    await drop(viewer, new File([PERCH], 'perch.csv'));
    await cell('22').click();
    await page.keyboard.type('70\n');
    const other = { name: 'last year.csv', mimeType: 'text/csv', buffer: Buffer.from(PERCH) };
    await page.locator('#other-files').setInputFiles(other);
    await expectText(page.locator('ordinate-compare .verdict'), /1 of 4 values differs.* 48\./);

    await viewer.getByRole('button', { name: 'lake', exact: true }).click();
    await page.getByRole('button', { name: 'Only Annecy' }).click();
    await page.keyboard.press('Escape');
    await expectText(page.locator('#plot-note'), /Only what the filters show/);
    expect(await page.locator('#plot').evaluate((plot) => plot.data.toNested())).toEqual([[5, 70]]);
    await page.getByLabel('over', { exact: true }).selectOption('lake');
    await page.getByRole('button', { name: 'Add as a new array' }).click();
    await expectText(viewer.locator('.caption'), 'The sum of perch over lake, as filtered');
    await eventually(() => viewer.getByRole('gridcell').allTextContents()).toEqual(['5', '70']);
    for (let i = 0; i < 2; i++) await viewer.getByRole('button', { name: 'Undo' }).click();
    await cell('22').waitFor();
  });
}
