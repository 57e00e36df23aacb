import type { BackendChoice } from '../../index.ts';
import { choice, h, icon, iconButton, setText } from '../base/dom.ts';
import { briefly, unitOf } from '../base/text.ts';
import type { Player } from './player.ts';

const BACKENDS = { auto: 'Auto', webgpu: 'WebGPU', webgl: 'WebGL', wasm: 'Wasm', js: 'JavaScript' };
const CHOICES = { ...BACKENDS, webgpu: 'WebGPU (float32)', webgl: 'WebGL (float32)' };

interface Actions {
  toggle(): void;
  step(): void;
  reset(): void;
  chooseBackend(backend: BackendChoice): void;
}

/** Play, step and reset; the time and the speed; and the choice of backend. */
export class Controls {
  readonly element: HTMLElement;
  readonly backend: HTMLSelectElement;
  readonly #buttons: HTMLButtonElement[];
  readonly #time = h('span', { class: 'time', part: 'time' });
  readonly #speed = h('span', { class: 'speed muted', part: 'speed' });
  readonly #progress = h('i');

  constructor({ toggle, step, reset, chooseBackend }: Actions) {
    const play = h('button', { type: 'button', class: 'primary', onclick: toggle });
    this.#buttons = [play, iconButton('step', 'Step', step), iconButton('reset', 'Reset', reset)];
    this.backend = choice('Backend', CHOICES, chooseBackend);
    this.backend.hidden = true;
    const engine = h('div', { class: 'bar engine' }, this.#speed, this.backend);
    const track = h('div', { class: 'progress' }, this.#progress);
    this.element = h('div', { class: 'bar controls', part: 'controls' }, ...this.#buttons, this.#time, engine, track);
    this.showPlaying(false);
    this.show(undefined, 0);
  }

  /** Shows or hides the choice of backend. WebGPU can be chosen only once the browser is known to have an adapter. */
  async offerBackends(isOffered: boolean): Promise<void> {
    this.backend.hidden = !isOffered;
    if (!isOffered) return;
    const [option] = [...this.backend.options].filter(({ value }) => value === 'webgpu');
    option.disabled = true;
    const adapter = await navigator.gpu?.requestAdapter().catch(() => undefined);
    option.disabled = !adapter;
    option.text = adapter ? CHOICES.webgpu : 'WebGPU (unavailable)';
  }

  showPlaying(isPlaying: boolean): void {
    this.#buttons[0].replaceChildren(icon(isPlaying ? 'pause' : 'play'), isPlaying ? 'Pause' : 'Play');
  }

  show(player: Player | undefined, rate: number): void {
    for (const button of this.#buttons) button.disabled = !player;
    if (!player) return;
    const { simulation, backend, time } = player;
    setText(this.#time, [time.name, briefly(simulation.curTime), unitOf(time)].filter(Boolean).join(' '));
    const speed = rate > 0 && `${briefly(Number(rate.toPrecision(rate < 100 ? 2 : 3)))} steps/s`;
    setText(this.#speed, [speed, BACKENDS[backend]].filter(Boolean).join(' on '));
    this.#progress.style.scale = `${player.progress} 1`;
  }
}
