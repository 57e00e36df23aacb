import '../shell/index.ts';
import { download, find, show } from '../shell/dom.ts';
import { cards } from './chart.ts';
import { chosenPlan, offerChoices } from './choices.ts';
import { type Adapter, findDevice, softwareWarning } from './device.ts';
import { EVERYDAY } from './everyday/index.ts';
import { countResults, type Drawn, emptyReport, fastest, type Report, type Result } from './report.ts';
import { runEveryday, runTrials, type Trial } from './trials.ts';

const runButton = find<HTMLButtonElement>('#run');
const exportButton = find<HTMLButtonElement>('#export');
const choices = find<HTMLFieldSetElement>('#choices');
const progress = find<HTMLProgressElement>('progress');

const device = await findDevice();
offerChoices(device);
let report = emptyReport(chosenPlan(), device);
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
  exportButton.disabled = countResults(report) === 0;
}

/** Shows what would run. Results stay on show until there are new ones, whatever is chosen meanwhile. */
function showPlan(): void {
  const plan = chosenPlan();
  runButton.disabled = plan.workloads.length + plan.everyday.length === 0;
  if (countResults(report) === 0) report = emptyReport(plan, device);
  draw();
}

async function runAll(next: Report, signal: AbortSignal): Promise<void> {
  const { size, workloads, contestants, results, everyday } = next;
  progress.max = everyday.planned.length + workloads.length * contestants.length;
  async function take<Each>(title: string, list: Each[], work: Promise<Each>): Promise<void> {
    progress.value = countResults(next);
    show({ current: `${countResults(next) + 1} of ${progress.max}: ${title}` });
    list.push(await work);
    report = next;
    draw();
  }
  for (const id of everyday.planned) await take(EVERYDAY[id].title, everyday.results, runEveryday(id, signal));
  for (const { id: workload, title } of workloads) {
    for (const contestant of contestants) {
      const resultOf = (trials: Trial[]): Result => ({
        workload,
        contestant: contestant.id,
        best: fastest(trials),
        trials,
      });
      await take(
        `${title}, ${contestant.title}`,
        results,
        runTrials({ contestant, workload, size }, signal).then(resultOf),
      );
    }
  }
}

function verdict(report: Report): string {
  const outcomes = [...report.results.map(({ best }) => best), ...report.everyday.results.map(({ times }) => times)];
  const failed = outcomes.filter((outcome) => !outcome).length;
  if (failed > 0) return `${failed} of ${outcomes.length} failed; the rest match the plain loop.`;
  return outcomes.length > 0 ? 'Every result matches the plain loop.' : '';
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
  const next = emptyReport(chosenPlan(), device);
  setRunning(controller, '');
  try {
    await runAll(next, controller.signal);
  } catch (error) {
    if (!controller.signal.aborted) throw error;
  } finally {
    setRunning(undefined, `${controller.signal.aborted ? 'Stopped' : 'Finished'}. ${verdict(next)}`);
  }
}

function exportReport(): void {
  download(new File([JSON.stringify(report, null, 2)], `ordinate-benchmark-${report.size}.json`));
}

showDevice();
showPlan();
choices.addEventListener('change', showPlan);
runButton.addEventListener('click', ({ detail: clicks }) => {
  // The second click of a double click would undo the first.
  if (clicks > 1) return;
  if (running) running.abort();
  else run();
});
exportButton.addEventListener('click', exportReport);
find('#drawn').addEventListener('change', draw);
