// Times sweeps of exact stochastic runs beside Gillespie's direct method written as a plain JS loop.
// Usage: npm run build && node benchmarks/reactions.mjs [--docs]
import { parseArgs } from 'node:util';
import { model, timeAxis } from 'ordinate';
import { machine, measure, ms, publish, rounded, table } from './support/figures.mjs';

const { values: flags } = parseArgs({ options: { docs: { type: 'boolean' } } });
const RUNS = 5;

/** Each loop gives the last value of the first history, with the rates and changes written out by hand. */
const SYSTEMS = [
  {
    name: 'SIR among 1,000 people',
    trials: 10_000,
    stop: 100,
    histories: { S: { init: 990 }, I: { init: 10 } },
    reactions: {
      infect: { rate: '0.0003 * S * I', change: { S: -1, I: 1 } },
      recover: { rate: '0.1 * I', change: { I: -1 } },
    },
    loop(stop) {
      let [S, I, t] = [990, 10, 0];
      for (;;) {
        const infect = 0.0003 * S * I;
        const total = infect + 0.1 * I;
        t -= Math.log(1 - Math.random()) / total;
        if (!(t < stop)) return S;
        if (Math.random() * total < infect) {
          S--;
          I++;
        } else I--;
      }
    },
  },
  {
    name: 'a gene, its RNA and its protein',
    trials: 2000,
    stop: 100,
    histories: { protein: { init: 0 }, rna: { init: 0 }, on: { init: 0 } },
    reactions: {
      start: { rate: '0.5 * (1 - on)', change: { on: 1 } },
      halt: { rate: '0.5 * on', change: { on: -1 } },
      transcribe: { rate: '10 * on', change: { rna: 1 } },
      decay: { rate: 'rna', change: { rna: -1 } },
      translate: { rate: '8 * rna', change: { protein: 1 } },
      degrade: { rate: '0.2 * protein', change: { protein: -1 } },
    },
    loop(stop) {
      let [protein, rna, on, t] = [0, 0, 0, 0];
      for (;;) {
        const start = 0.5 * (1 - on);
        const halt = start + 0.5 * on;
        const transcribe = halt + 10 * on;
        const decay = transcribe + rna;
        const translate = decay + 8 * rna;
        const total = translate + 0.2 * protein;
        t -= Math.log(1 - Math.random()) / total;
        if (!(t < stop)) return protein;
        const choice = Math.random() * total;
        if (choice < start) on++;
        else if (choice < halt) on--;
        else if (choice < transcribe) rna++;
        else if (choice < decay) rna--;
        else if (choice < translate) protein++;
        else protein--;
      }
    },
  },
];

const meanOf = (values) => values.reduce((a, b) => a + b) / values.length;

const rows = [];
for (const { name, trials, stop, loop, ...entries } of SYSTEMS) {
  const [first] = Object.keys(entries.histories);
  const exact = model({ time: timeAxis({ start: 0, stop, step: stop / 10 }), method: 'gillespie', ...entries });
  const plain = await measure(() => Float64Array.from({ length: trials }, () => loop(stop)), RUNS);
  const ours = await measure(
    async () => (await exact.run({ trials, record: { [first]: 'last' } }))[first].data(),
    RUNS,
  );
  if (!(Math.abs(meanOf(ours.result) / meanOf(plain.result) - 1) < 0.05))
    throw new Error(`The means of ${name} differ.`);
  rows.push([name, rounded(trials), ms(ours.median), ms(plain.median), `${rounded(plain.median / ours.median)}×`]);
}
const setting = `float64; Node ${process.versions.node}; ${machine()}; warm median of ${RUNS}.`;
publish('reactions', [setting, table(['system', 'trials', 'Ordinate', 'plain loop', 'speed'], rows)], flags);
