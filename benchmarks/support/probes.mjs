// The measurements of overheads.mjs that need a new process. Usage: node probes.mjs NAME ARGUMENTS_AS_JSON
import { sirModel } from '../../tests/support/sir.js';
import { measure, peakMemory } from './figures.mjs';
import { firstResult, smallSum } from './small-work.mjs';

/** A workload's warm time on wasm, and how far its inputs and its runs raise the peak above a started engine. */
async function workload(id, size) {
  const { fromPage } = await import('./source.mjs');
  const { SIZES, WORKLOADS, variants } = await fromPage('workloads', 'libraries/ordinate');
  const [prepare] = Object.values(variants('wasm')[id]);
  const runAt = (size) => prepare(WORKLOADS[id].inputs(size), size.steps[id]);
  await runAt(SIZES.small)();
  const before = process.memoryUsage.rss();
  const { median } = await measure(runAt(size), 3);
  return { time: median, memory: peakMemory() - before };
}

async function lastOnly(steps) {
  const ordinate = await import('ordinate');
  const sir = sirModel(ordinate, steps);
  const options = { backend: 'wasm', record: { I: 'last' } };
  const { median } = await measure(async () => (await sir.run(options)).I.data(), 5);
  const peak = peakMemory();
  const before = await ordinate.stats();
  const simulation = await sir.start(options);
  await simulation.advance({ steps });
  return { time: median, peak, deviceBytes: (await ordinate.stats()).deviceBytes - before.deviceBytes };
}

const [name, values] = process.argv.slice(2);
const result = await { firstResult, smallSum, workload, lastOnly }[name](...JSON.parse(values));
console.log(JSON.stringify(result));
