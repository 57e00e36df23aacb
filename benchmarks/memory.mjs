// The peak memory of everyday array work, beside the size of its inputs and results.
// Usage: npm run build && node benchmarks/memory.mjs [--docs] [NAME...]
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { machine, peakMemory, publish, rounded, table } from './support/figures.mjs';

const MOST_TIMES = 3;

const axis = (name, length) => `${name}=0..${length - 1}`;

/** Each takes the package, a maker of input arrays, and a scale: 1 is the size at which speed is measured. */
const WORKLOADS = {
  matmul(_, input, scale) {
    const n = Math.round(600 * Math.sqrt(scale));
    return input({ i: n, j: n }).matmul(input({ j: n, l: n }));
  },
  median: (_, input, scale) => input({ day: 2000 * scale, run: 501 }).median('run'),
  sort: (_, input, scale) => input({ id: 1e6 * scale }).sortValues(),
  groups(_, input, scale) {
    const people = input({ town: 580 * scale, age: 120, year: 60 });
    return people.sum(people.axis('age').by(5));
  },
  cumsum: (_, input, scale) => input({ run: 4000 * scale, day: 1000 }).cumsum('day'),
  yearLoop({ sub, zeros }, input, scale) {
    const deaths = input({ town: 40 * scale, age: 100, year: 60 });
    let people = zeros(deaths.axes).set({ year: 0 }, input({ town: 40 * scale, age: 100 }));
    for (let year = 1; year < 60; year++) {
      const survivors = people.sel({ year: year - 1 }).mul(sub(1, deaths.sel({ year })));
      people = people.set({ year }, survivors.roll('age'));
    }
    return people;
  },
};

/** Runs in a process of its own, so that the peak is this workload's alone. */
async function probe(name) {
  const ordinate = await import('ordinate');
  let held = [];
  const input = (lengths) => {
    const values = new Float64Array(Object.values(lengths).reduce((a, b) => a * b));
    for (let i = 0; i < values.length; i++) values[i] = Math.random();
    held.push(values);
    return ordinate.array(
      values,
      Object.entries(lengths).map(([name, length]) => axis(name, length)),
    );
  };
  const run = (scale) => WORKLOADS[name](ordinate, input, scale).data({ backend: 'wasm' });
  // The worker, its threads and the compiler take the same memory whatever the work.
  await ordinate.ndtest([2000, 500]).exp().sum().compute({ backend: 'wasm' });
  await run(0.1);
  held = [];
  const before = process.memoryUsage.rss();
  const result = await run(10);
  const inputs = held.reduce((total, values) => total + values.byteLength, 0);
  return { inputs, results: result.byteLength, added: peakMemory() - before - inputs };
}

const { values: options, positionals } = parseArgs({
  options: { docs: { type: 'boolean' }, probe: { type: 'string' } },
  allowPositionals: true,
});

if (options.probe) {
  console.log(JSON.stringify(await probe(options.probe)));
} else {
  const megabytes = (bytes) => `${rounded(bytes / 1e6)} MB`;
  const rows = (positionals.length > 0 ? positionals : Object.keys(WORKLOADS)).map((name) => {
    const { inputs, results, added } = JSON.parse(execFileSync(process.execPath, [process.argv[1], '--probe', name]));
    const times = added / (inputs + results);
    if (times > MOST_TIMES) process.exitCode = 1;
    return [name, ...[inputs, results, added].map(megabytes), rounded(times)];
  });
  const method =
    `One call on wasm, in Node ${process.versions.node} on ${machine()}. The peak is how far the process grows past a ` +
    "started engine and the caller's own typed arrays.";
  publish('memory', [table(['workload', 'inputs', 'results', 'peak', 'peak over both'], rows), method], options);
}
