// The benchmark page's everyday workloads in Node, each in a process of its own.
// Usage: node benchmarks/everyday.mjs [NAME...] [--docs]
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { machine, ms, publish, rounded, table } from './support/figures.mjs';
import { fromPage } from './support/source.mjs';

const { EVERYDAY, EVERYDAY_IDS, meanSpeed, timeEveryday } = await fromPage('everyday/index');
const { values: flags, positionals } = parseArgs({ allowPositionals: true, options: { docs: { type: 'boolean' } } });

async function inProcess(id) {
  const child = fork(import.meta.filename, [id]);
  let times;
  child.on('message', (message) => (times = message));
  await once(child, 'close');
  if (!times) throw new Error(`The workload ${id} failed.`);
  return times;
}

function row(id, { ours, plain }) {
  const speed = `${rounded(plain.warm / ours.warm)}×`;
  const { title, description } = EVERYDAY[id];
  const marked = plain.warm < ours.warm ? `**${speed}**` : speed;
  return [title, description, ms(plain.warm), ms(ours.warm), marked, ms(ours.first)];
}

const unknown = positionals.find((id) => !EVERYDAY_IDS.includes(id));
if (unknown) {
  console.error(`There is no workload '${unknown}'. There are ${EVERYDAY_IDS.join(', ')}.`);
  process.exitCode = 2;
} else if (process.send) {
  process.send(await timeEveryday(positionals[0]), () => process.exit());
} else {
  const ids = positionals.length > 0 ? positionals : EVERYDAY_IDS;
  const times = [];
  for (const id of ids) times.push(await inProcess(id));
  const headings = ['workload', 'computes', 'plain loop', 'Ordinate', 'speed', "Ordinate's first run"];
  const rows = ids.map((id, i) => row(id, times[i]));
  const blocks = [
    `Node ${process.versions.node}, float64 on \`auto\`; ${machine()}.`,
    table(headings, rows, 2),
    `The geometric mean of the ${ids.length} speeds is ${rounded(meanSpeed(times))}×.`,
  ];
  publish('everyday', blocks, flags);
}
