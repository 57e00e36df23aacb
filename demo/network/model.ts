import {
  axis,
  calc,
  model,
  random,
  sequence,
  timeAxis,
} from 'ordinate';

const neuron = axis('neuron=1..400');
const source = neuron.rename('source');

// One pair in ten is connected. The last fifth of the neurons inhibit.
const chance = random.uniform({ axes: [neuron, source], seed: 1 });

export const network = model({
  time: timeAxis({ stop: 600_000, step: 0.5, unit: 'ms' }),
  params: {
    drive: 1.05, // steady input; the threshold is 1
    noise: 0.15,
    coupling: 0.03, // the jump in voltage from one spike
    inhibition: 5, // how much stronger an inhibitory spike is
    tau: 20,
    wiring: calc`${chance} < 0.1`,
    inhibits: calc`${sequence(source)} >= 320`,
  },
  histories: {
    // Spikes arrive 2 ms, or four steps, after they are fired.
    sent: {
      update: `rename(spikes[k-4], 'neuron', 'source') *
        where(inhibits, -inhibition, 1)`,
    },
    v: {
      init: random.uniform({ axes: [neuron], seed: 2 }),
      update: `where(spikes[k-1] > 0, 0,
        v[k-1] + dt / tau * (drive - v[k-1]) +
        coupling * sum(wiring * sent[k], 'source') +
        noise * sqrt(dt / tau) * normal())`,
    },
    spikes: {
      kind: 'spiketrain',
      axes: [neuron],
      init: 0,
      update: 'v[k] >= 1',
    },
    rate: {
      init: 0,
      update: `0.8 * rate[k-1] +
        0.2 * 1000 / dt * mean(spikes[k], 'neuron')`,
    },
  },
});
