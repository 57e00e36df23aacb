/** Uses each separately loaded part of the package, as an app would, and reports what came out. */

import * as ordinate from 'ordinate';
import { readCsv, readExcel, readHdf, writeCsv, writeExcel, writeHdf } from 'ordinate/io';
import { sirModel, sweepError } from './sir.js';

async function fittedBeta() {
  const sir = sirModel(ordinate);
  const { I: observed } = await sir.run({ params: { beta: 0.35 } });
  const { params } = await sir.fit({ cost: ({ I }) => ordinate.calc`sum((${I} - ${observed}) ** 2)`, wrt: ['beta'] });
  return Number(params.beta);
}

async function survivesFiles() {
  const table = ordinate.ndtest([2, 3]);
  const copies = [
    await readCsv(await writeCsv(table)),
    await readExcel(await writeExcel(table)),
    await readHdf(await writeHdf(table, 'table'), 'table'),
  ];
  return copies.every((copy) => copy instanceof ordinate.LabelledArray && copy.equals(table));
}

export async function tour(backends) {
  const errors = [];
  for (const backend of backends) errors.push(await sweepError(ordinate, { backend }));
  const { backend, reason } = await ordinate.ndtest(1e6).mul(0.5).explain();
  return {
    error: Math.max(...errors),
    backend,
    reason,
    beta: await fittedBeta(),
    survivesFiles: await survivesFiles(),
  };
}
