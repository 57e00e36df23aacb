import '../shell/index.ts';
import 'ordinate/ui';
import type { BackendChoice } from 'ordinate';
import { findAdapter } from '../shell/adapter.ts';
import { find, show } from '../shell/dom.ts';
import { latest, reporting } from '../shell/latest.ts';
import { showSource } from '../shell/source.ts';
import { describeDevice } from './device.ts';
import { showInference } from './inference.ts';
import type { Rates, Setting } from './model.ts';
import source from './model.ts?raw';
import { showSweep } from './sweep.ts';

/** How long the sliders must rest before sampling, which takes far longer than a sweep, starts again. */
const REST_MS = 250;

showSource(source);

const adapter = await findAdapter();
const radio = (selector: string): HTMLInputElement => find(`#backends ${selector}`);
radio('[value=webgpu]').disabled = !adapter;
radio(adapter ? '[value=webgpu]' : '[value=auto]').checked = true;

let inference: { setting: string; controller: AbortController } | undefined;

function readSliders(): Setting {
  const [boys, first] = ['#boys', '#first'].map((slider) => find<HTMLInputElement>(slider).valueAsNumber);
  show({ 'boys-value': String(boys), 'first-value': first.toFixed(1) });
  return { boys, first };
}

function inferSoon(setting: Setting, start: Rates): void {
  if (inference?.setting === JSON.stringify(setting)) return;
  inference?.controller.abort();
  inference = { setting: JSON.stringify(setting), controller: new AbortController() };
  const { signal } = inference.controller;
  find('#inference').ariaBusy = 'true';
  setTimeout(() => signal.aborted || reporting(() => showInference(setting, start, signal)), REST_MS);
}

const update = latest(async () => {
  const setting = readSliders();
  const { backend, best } = await showSweep(setting, radio(':checked').value as BackendChoice);
  show({ device: describeDevice(adapter, backend) });
  inferSoon(setting, best);
});

find('#sweep').addEventListener('input', () => {
  readSliders();
  update();
});
update();
