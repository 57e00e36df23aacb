import '../shell/index.ts';
import { download, find, show } from '../shell/dom.ts';
import { cards, type Drawn } from './chart.ts';
import { chosenPlan, offerChoices } from './choices.ts';
import { type Adapter, findDevice, softwareWarning } from './device.ts';
import { emptyReport, fastest, type Report } from './report.ts';
import { runTrials } from './trials.ts';

const runButton = find<HTMLButtonElement>('#run');
const exportButton = find<HTMLButtonElement>('#export');
const choices = find<HTMLFieldSetElement>('#choices');
const progress = find<HTMLProgressElement>('progress');

const device = await findDevice();
let report: Report;
let running: AbortController | undefined;

function showDevice(): void {
  const named = (adapter?: Adapter): string =>
    adapter ? `${adapter.name}${adapter.isSoftware ? ' (software)' : ''}` : 'Not offered by this browser';
  show({
    webgpu: named(device.WebGPU),
    webgl: named(device.WebGL),
    cores: String(device.cores),
    isolation: device.isIsolated
      ? 'Yes: threads can share memory'
      : 'No: threads can’t share memory, and the clock is coarser',
    software: softwareWarning(device),
  });
}

function draw(): void {
  const drawn = find<HTMLInputElement>('input[name=drawn]:checked').value as Drawn;
  find('#results').replaceChildren(...cards(report, drawn));
  exportButton.disabled = report.results.length === 0;
}

function reset(): void {
  report = emptyReport(chosenPlan(), device);
  runButton.disabled = report.workloads.length === 0;
  draw();
}

async function runAll(signal: AbortSignal): Promise<void> {
  const { size, workloads, contestants, results } = report;
  progress.max = workloads.length * contestants.length;
  for (const { id: workload, title } of workloads) {
    for (const contestant of contestants) {
      progress.value = results.length;
      show({ current: `${results.length + 1} of ${progress.max}: ${title}, ${contestant.title}` });
      const trials = await runTrials({ contestant, workload, size }, signal);
      results.push({ workload, contestant: contestant.id, best: fastest(trials), trials });
      draw();
    }
  }
}

function verdict({ results }: Report): string {
  const failed = results.filter(({ best }) => !best).length;
  if (failed > 0) return `${failed} of ${results.length} failed; the rest match the plain loop.`;
  return results.length > 0 ? 'Every result matches the plain loop.' : '';
}

function setRunning(controller: AbortController | undefined, status: string): void {
  running = controller;
  runButton.textContent = running ? 'Stop' : 'Run';
  choices.disabled = running !== undefined;
  progress.hidden = !running;
  show({ status, current: '' });
}

async function run(): Promise<void> {
  const controller = new AbortController();
  reset();
  setRunning(controller, '');
  try {
    await runAll(controller.signal);
  } catch (error) {
    if (!controller.signal.aborted) throw error;
  } finally {
    setRunning(undefined, `${controller.signal.aborted ? 'Stopped' : 'Finished'}. ${verdict(report)}`);
  }
}

function exportReport(): void {
  download(new File([JSON.stringify(report, null, 2)], `ordinate-benchmark-${report.size}.json`));
}

showDevice();
offerChoices(device);
reset();
// Results stay on show until the next run, whatever is chosen meanwhile.
choices.addEventListener('change', () => {
  if (report.results.length === 0) reset();
  runButton.disabled = chosenPlan().workloads.length === 0;
});
runButton.addEventListener('click', () => (running ? running.abort() : run()));
exportButton.addEventListener('click', exportReport);
find('#drawn').addEventListener('change', draw);
