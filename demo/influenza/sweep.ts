import { type BackendChoice, type BackendName, calc } from 'ordinate';
import { draw } from '../shell/charts.ts';
import { find, show } from '../shell/dom.ts';
import { inBed, type Rates, type Setting, school, sweep } from './model.ts';

const BACKEND_NAMES: Record<BackendName, string> = { webgpu: 'WebGPU', webgl: 'WebGL', wasm: 'Wasm', js: 'JS' };
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export const CURVE = { kind: 'line', points: inBed, yLabel: 'boys in bed', min: 0, max: 400, height: 300 } as const;

/** Sweeps the grid, and shows the error surface, the best curve and what it took. */
export async function showSweep(
  setting: Setting,
  choice: BackendChoice,
): Promise<{ backend: BackendName; best: Rates }> {
  const card = find('#sweep');
  card.ariaBusy = 'true';
  const { error, backend, milliseconds } = await sweep(setting, { backend: choice });
  const [beta, gamma] = error.labelofmin() as number[];
  const [{ I }, typical] = await Promise.all([
    school.run({ params: { ...setting, beta, gamma }, record: { I: 'all' } }),
    calc`sqrt(${error} / ${inBed.size})`.compute(),
  ]);

  draw('#surface', typical, {
    kind: 'heatmap',
    title: 'Typical error, in boys',
    x: 'β',
    y: 'γ',
    xLabel: 'infection rate β',
    yLabel: 'recovery rate γ',
    palette: 'magma',
    log: true,
    marks: [{ x: beta, y: gamma }],
    height: CURVE.height,
  });
  draw('#curve', I, { ...CURVE, title: 'The best run, over the counts' });
  show({
    backend: BACKEND_NAMES[backend],
    time: `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`,
    rate: compact.format((error.size * (school.time.length - 1) * 1000) / milliseconds),
    beta: beta.toFixed(2),
    gamma: gamma.toFixed(3),
  });
  card.ariaBusy = 'false';
  return { backend, best: { beta, gamma } };
}
