import type { BackendChoice, BackendName, Model, ModelJSON, Simulation, StartOptions } from '../../index.ts';
import { expectBetween, expectOneOf } from '../base/checks.ts';
import { h } from '../base/dom.ts';
import { OrdinateElement } from '../base/element.ts';
import { Controls } from './controls.ts';
import { Pace } from './pace.ts';
import { type Params, Player } from './player.ts';
import STYLES from './simulation.css?raw';
import { type SliderSpecs, Sliders } from './sliders.ts';
import { fetchText, inlineJson, modelOf, parseAttribute } from './source.ts';
import type { SimulationPlot } from './views.ts';

/** The `detail` of an `ordinate-frame` event. */
export interface SimulationFrame {
  index: number;
  time: number;
  stepsPerSecond: number;
  backend: BackendName;
}

const nextFrame = (): Promise<number> => new Promise(requestAnimationFrame);

/** `<ordinate-simulation>`: runs a model, with play, pause, step and reset, a slider for each param, and live plots. */
export class SimulationElement extends OrdinateElement {
  /** @internal */
  static observedAttributes = ['src', 'sliders', 'plots', 'options', 'backends', 'autoplay'];

  #model: Model | undefined;
  #specs: { sliders?: SliderSpecs; plots?: readonly SimulationPlot[]; options?: StartOptions } = {};
  #settings: { stepsPerFrame?: number; maxRate?: number; onParams?: 'rerun' | 'continue' } = {};
  /** The params that have been set since the model was given, and those that the simulation has yet to take. */
  #changed: Params = {};
  #waiting: Params | undefined;
  #player: Player | undefined;
  /** The GPU that the reader picked from the list, which says that it means float32. */
  #pickedGpu: BackendChoice | undefined;
  #applied = 0;
  #isPlaying = false;
  #isLooping = false;
  #isInSight = true;
  #queue: Promise<unknown> = Promise.resolve();
  /** Stops the work on a simulation that has been replaced. */
  #current = new AbortController();
  #pace = new Pace();
  readonly #plots = h('div', { class: 'plots', part: 'plots' });
  readonly #sliders = new Sliders((name, value) => this.setParams({ [name]: value }));
  readonly #controls = new Controls({
    toggle: () => (this.#isPlaying ? this.pause() : this.play()),
    step: () => this.step(),
    reset: () => this.reset(),
    chooseBackend: (backend) => {
      this.#pickedGpu = backend === 'webgpu' || backend === 'webgl' ? backend : undefined;
      this.backend = backend;
    },
  });
  readonly #observer = new IntersectionObserver((entries) => {
    this.#isInSight = entries[entries.length - 1].isIntersecting;
    this.#keepPlaying();
  });

  /** @internal */
  constructor() {
    super(STYLES);
    const stage = h('div', { class: 'stage' }, this.#plots, h('slot'));
    this.root.append(this.#controls.element, h('div', { class: 'body' }, stage, this.#sliders.element));
  }

  /** The model. It may be set to its JSON too, parsed or as text; or be given by `src`, or by a JSON script inside. */
  get model(): Model | undefined {
    return this.#model;
  }

  set model(model: Model | ModelJSON | string | undefined) {
    this.attempt(() => {
      if (model === this.#model) return;
      this.#model = model ? modelOf(model) : undefined;
      this.#changed = {};
      this.#restart();
      this.#autoplay();
    });
  }

  /** The sliders, by param. By default each param that is one number or boolean has one. Also an attribute, as JSON. */
  get sliders(): SliderSpecs | undefined {
    return this.#specs.sliders;
  }

  set sliders(sliders: SliderSpecs | undefined) {
    this.#specs.sliders = sliders;
    this.#inTurn(() => this.#buildSliders());
  }

  /** The live plots. By default they show every history. Also an attribute, as JSON. */
  get plots(): readonly SimulationPlot[] | undefined {
    return this.#specs.plots;
  }

  set plots(plots: readonly SimulationPlot[] | undefined) {
    this.#specs.plots = plots;
    this.#restart();
  }

  /** The options of `model.start`, such as `params`, `seed` and `dtype`. Also an attribute, as JSON. */
  get options(): StartOptions {
    return this.#specs.options ?? {};
  }

  set options(options: StartOptions | undefined) {
    if (options?.params !== this.options.params) this.#changed = {};
    this.#specs.options = options;
    this.#restart();
  }

  /** The backend that is asked for, as in `options`. Changing it starts the run again. */
  get backend(): BackendChoice {
    return this.options.backend ?? 'auto';
  }

  set backend(backend: BackendChoice) {
    this.options = { ...this.options, backend };
  }

  /** By default a run takes about 8 seconds, or as long as the machine needs. */
  get stepsPerFrame(): number | undefined {
    return this.#settings.stepsPerFrame;
  }

  set stepsPerFrame(steps: number | undefined) {
    this.#settings.stepsPerFrame = steps === undefined ? steps : expectBetween('stepsPerFrame', steps, 0.001, Infinity);
  }

  /** The most steps a second. */
  get maxRate(): number | undefined {
    return this.#settings.maxRate;
  }

  set maxRate(rate: number | undefined) {
    this.#settings.maxRate = rate === undefined ? rate : expectBetween('maxRate', rate, 0.001, Infinity);
  }

  /** Whether new params compute the past again or only steer what follows. By default small models rerun. */
  get onParams(): 'rerun' | 'continue' | undefined {
    return this.#settings.onParams;
  }

  set onParams(mode: 'rerun' | 'continue' | undefined) {
    this.#settings.onParams = mode && expectOneOf('onParams', mode, ['rerun', 'continue']);
  }

  /** Plays once it has a model, unless the user prefers reduced motion. Also an attribute. */
  get autoplay(): boolean {
    return this.hasAttribute('autoplay');
  }

  set autoplay(autoplay: boolean) {
    this.toggleAttribute('autoplay', Boolean(autoplay));
  }

  /** Starts again at the end. Also an attribute. */
  get loop(): boolean {
    return this.hasAttribute('loop');
  }

  set loop(loop: boolean) {
    this.toggleAttribute('loop', Boolean(loop));
  }

  /** Shows the choice of backend, where picking a GPU also picks float32. Also an attribute. */
  get backends(): boolean {
    return this.hasAttribute('backends');
  }

  set backends(backends: boolean) {
    this.toggleAttribute('backends', Boolean(backends));
  }

  /** The value of every param now. */
  get params(): Params {
    const given = this.options.params ?? {};
    return { ...this.#model?.params, ...(given as Params), ...this.#changed };
  }

  /** The running simulation. To change it, use `apply`. */
  get simulation(): Simulation | undefined {
    return this.#player?.simulation;
  }

  get playing(): boolean {
    return this.#isPlaying;
  }

  /** Plays, from the start if the run has ended. It rests while the element is out of sight. */
  play(): void {
    if (this.#player?.stepsLeft === 0) this.reset();
    this.#setPlaying(true);
    this.#keepPlaying();
  }

  pause(): void {
    this.#setPlaying(false);
  }

  /** Pauses, and takes one step. */
  step(): Promise<void> {
    this.pause();
    return this.#frame((player, signal) => player.advance(1, signal));
  }

  /** Goes back to the start, and keeps the params. */
  reset(): Promise<void> {
    return this.#frame((player, signal) => player.rewind(signal));
  }

  /** Changes some params, and moves their sliders. Nothing is compiled again. */
  setParams(params: Params): Promise<void> {
    const isQueued = this.#waiting !== undefined;
    this.#waiting = { ...this.#waiting, ...params };
    this.#sliders.show(params);
    if (isQueued) return this.#queue.then(() => {});
    return this.#inTurn(async (signal) => {
      const waiting = this.#waiting as Params;
      this.#waiting = undefined;
      this.clearError();
      await this.#player?.change(waiting, this.onParams, signal).catch((error) => {
        this.#sliders.show(this.params);
        throw error;
      });
      this.#changed = { ...this.#changed, ...waiting };
      this.emit('ordinate-params', this.params);
      await this.#show();
    });
  }

  /** Lets a function work on the simulation between two frames, then shows the outcome. */
  apply(work: (simulation: Simulation) => unknown): Promise<void> {
    const turn = ++this.#applied;
    // A brush asks far more often than frames can be drawn, so only the last of those in line is shown.
    return this.#frame(
      ({ simulation }) => work(simulation),
      () => turn === this.#applied,
    );
  }

  /** @internal */
  override connectedCallback(): void {
    super.connectedCallback();
    this.#observer.observe(this);
    this.attempt(async () => {
      const json = await inlineJson(this);
      if (json && !this.#model) this.model = json;
    });
  }

  /** @internal */
  disconnectedCallback(): void {
    this.#observer.disconnect();
  }

  /** @internal */
  attributeChangedCallback(name: string, _old: string | null, text: string | null): void {
    this.attempt(async () => {
      if (name === 'backends') this.#controls.backend.hidden = text === null;
      else if (name === 'autoplay') this.#autoplay();
      else if (name !== 'src') Reflect.set(this, name, parseAttribute(name, text));
      else if (text) {
        const json = await fetchText(text);
        if (text === this.getAttribute('src')) this.model = json;
      }
    });
  }

  #autoplay(): void {
    if (this.autoplay && this.#model && !matchMedia('(prefers-reduced-motion: reduce)').matches) this.play();
  }

  #setPlaying(isPlaying: boolean): void {
    if (isPlaying !== this.#isPlaying) this.#controls.showPlaying(isPlaying);
    this.#isPlaying = isPlaying;
  }

  /** Does some work after all that was asked for before. */
  async #inTurn(work: (signal: AbortSignal) => unknown): Promise<void> {
    const previous = this.#queue;
    const turn = this.attempt(() => previous.then(() => work(this.#current.signal)));
    this.#queue = turn;
    await turn;
  }

  /** Works on the simulation in turn, and shows the outcome. A failure pauses the run. */
  #frame(work: (player: Player, signal: AbortSignal) => unknown, isWorthShowing = () => true): Promise<void> {
    return this.#inTurn(async (signal) => {
      if (!this.#player) return;
      try {
        await work(this.#player, signal);
        if (isWorthShowing()) await this.#show();
      } catch (error) {
        if (!signal.aborted) this.pause();
        throw error;
      }
    });
  }

  #restart(): void {
    this.#current.abort();
    const current = new AbortController();
    this.#current = current;
    this.#player = undefined;
    this.#inTurn(async () => {
      const { model, plots } = this;
      if (current.signal.aborted) return;
      this.#controls.show(undefined, 0);
      this.#controls.backend.value = this.backend;
      if (!model) return this.#plots.replaceChildren();
      this.clearError();
      this.#buildSliders();
      const precision = this.backend === this.#pickedGpu && ({ dtype: 'float32' } as const);
      const options = { ...this.options, ...precision, params: this.params };
      const player = await Player.start({ model, plots, options });
      if (current.signal.aborted) return;
      this.#player = player;
      this.#pace = new Pace();
      this.#plots.replaceChildren(...player.views.map((view) => view.element));
      await this.#show();
      this.#keepPlaying();
    });
  }

  #buildSliders(): void {
    if (this.#model) this.#sliders.build(this.#model, this.params, this.sliders);
  }

  async #show(): Promise<void> {
    const player = this.#player;
    if (!player) return;
    await player.show();
    const { curIndex: index, curTime: time } = player.simulation;
    const stepsPerSecond = this.#pace.rate;
    this.#controls.show(player, stepsPerSecond);
    this.emit('ordinate-frame', { index, time, stepsPerSecond, backend: player.backend } satisfies SimulationFrame);
  }

  async #keepPlaying(): Promise<void> {
    if (this.#isLooping) return;
    this.#isLooping = true;
    const goesOn = (): boolean => this.#isPlaying && this.#isInSight && this.isConnected && !!this.#player;
    this.#pace.start(performance.now());
    while (goesOn()) {
      await nextFrame();
      const player = this.#player;
      if (!player || !goesOn()) break;
      const steps = this.#pace.stepsAt(performance.now(), player.time.length, this);
      if (steps > 0) await this.#frame((each, signal) => this.#advance(each, steps, signal));
    }
    this.#isLooping = false;
  }

  async #advance(player: Player, steps: number, signal: AbortSignal): Promise<void> {
    if (player.stepsLeft === 0 && this.loop) return player.rewind(signal);
    const startedAt = performance.now();
    const taken = await player.advance(steps, signal);
    this.#pace.note(taken, startedAt, performance.now());
    if (player.stepsLeft === 0 && !this.loop) this.pause();
  }
}
