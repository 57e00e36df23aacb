import '../shell/index.ts';
import 'ordinate/ui';
import type { BackendChoice } from 'ordinate';
import { findAdapter } from '../shell/adapter.ts';
import { find, show } from '../shell/dom.ts';
import { latest, reporting } from '../shell/latest.ts';
import { readSliders } from '../shell/sliders.ts';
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

/** Reads the sliders. If they have moved, the posterior on show is of another setting, and is dimmed. */
function readSetting(): Setting {
  const setting = readSliders({ boys: String, first: (first) => first.toFixed(1) });
  if (inference && inference.setting !== JSON.stringify(setting)) {
    inference.controller.abort();
    inference = undefined;
    find('#inference').ariaBusy = 'true';
  }
  return setting;
}

function inferSoon(setting: Setting, start: Rates): void {
  // The sliders may have moved on during the sweep, and another sweep then follows.
  if (JSON.stringify(readSetting()) !== JSON.stringify(setting) || inference) return;
  inference = { setting: JSON.stringify(setting), controller: new AbortController() };
  const { signal } = inference.controller;
  setTimeout(() => signal.aborted || reporting(() => showInference(setting, start, signal)), REST_MS);
}

const update = latest(async () => {
  const setting = readSetting();
  const { backend, best } = await showSweep(setting, radio(':checked').value as BackendChoice);
  show({ device: describeDevice(adapter, backend) });
  inferSoon(setting, best);
});

find('#sweep').addEventListener('input', () => {
  readSetting();
  update();
});
update();
