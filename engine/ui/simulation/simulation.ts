import {
  AbortError,
  type BackendChoice,
  type BackendName,
  type Model,
  type ModelJSON,
  type Simulation,
  type StartOptions,
} from '../../index.ts';
import { nextTurn } from '../../io/files/task.ts';
import { expectOneOf } from '../base/checks.ts';
import { h, setAttribute } from '../base/dom.ts';
import { Controls } from './controls.ts';
import { Pace, stepsInARun } from './pace.ts';
import { isAlike, ParamChanges, type Params } from './params.ts';
import { PlaybackElement } from './playback.ts';
import { isLarge, Player } from './player.ts';
import STYLES from './simulation.css?raw';
import { type SliderSpecs, Sliders } from './sliders.ts';
import { fetchModel, inlineJson, modelOf, parseAttribute } from './source.ts';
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
export class SimulationElement extends PlaybackElement {
  /** @internal */
  static observedAttributes = ['src', 'sbml', 'sliders', 'plots', 'params', 'options', 'backends', 'autoplay'];

  #model: Model | undefined;
  #specs: { sliders?: SliderSpecs; plots?: readonly SimulationPlot[]; options?: StartOptions } = {};
  readonly #changes = new ParamChanges();
  /** The params last told to listeners, which a framework may hand back after the slider has moved on. */
  #announced: Params = {};
  #player: Player | undefined;
  /** The GPU that the reader picked from the list, which says that it means float32. */
  #pickedGpu: BackendChoice | undefined;
  #applied = 0;
  #isPlaying = false;
  #isLooping = false;
  /** A reader who prefers reduced motion is shown the outcome of a run, until they ask to see it play. */
  #isStill = false;
  #hasFailedToStart = false;
  #fetches = 0;
  #loads = 0;
  #isInSight = true;
  #queue: Promise<unknown> = Promise.resolve();
  /** Stops the work on a simulation that has been replaced. */
  #current = new AbortController();
  #pace = new Pace();
  readonly #plots = h('div', { class: 'plots', part: 'plots' });
  readonly #sliders: Sliders = new Sliders(
    (name, value) => this.#change({ [name]: value }),
    () => this.#buildSliders(),
  );
  readonly #loading = h('div', { class: 'loading muted', role: 'status', hidden: true }, 'Loading the model…');
  readonly #buildSliders = this.coalesced(async () => {
    if (isLarge(this.#model)) await nextTurn();
    try {
      this.#sliders.build(this.#model, this.#initialParams, this.sliders);
    } finally {
      this.#sliders.show(this.params);
    }
  }, 'sliders');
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
    const stage = h('div', { class: 'stage' }, this.#loading, this.#plots, h('slot'));
    this.root.append(this.#controls.element, h('div', { class: 'body' }, stage, this.#sliders.element));
  }

  /** The model. It may be set to its JSON too, parsed or as text; or be given by `src`, as JSON or SBML, or by a JSON script inside. */
  get model(): Model | undefined {
    return this.#model;
  }

  set model(model: Model | ModelJSON | string | undefined) {
    this.attempt(() => {
      if (model === this.#model) return;
      const next = model ? modelOf(model) : undefined;
      // Params that came before the first model are meant for it.
      if (this.#model) this.#changes.forget();
      this.#model = next;
      this.clearError('src');
      this.#autoplay();
      this.#restart();
    }, 'model');
  }

  /** The sliders, by param. By default each param that is one number or boolean has one. Also an attribute, as JSON. */
  get sliders(): SliderSpecs | undefined {
    return this.#specs.sliders;
  }

  set sliders(sliders: SliderSpecs | undefined) {
    this.#specs.sliders = sliders;
    this.#buildSliders();
  }

  /** The live plots. By default they show every history. Also an attribute, as JSON. */
  get plots(): readonly SimulationPlot[] | undefined {
    return this.#specs.plots;
  }

  set plots(plots: readonly SimulationPlot[] | undefined) {
    // A framework makes an inline list anew at each render, which is no reason to start again.
    const isAsBefore = plots !== this.plots && isAlike(plots, this.plots);
    this.#specs.plots = plots;
    if (!isAsBefore) this.#restart();
    else if (plots?.some(({ map }) => map)) this.#inTurn(() => this.#player?.remap(this.plots));
  }

  /** The options of `model.start`, such as `params`, `seed` and `dtype`. Also an attribute, as JSON. */
  get options(): StartOptions {
    return this.#specs.options ?? {};
  }

  set options(options: StartOptions | undefined) {
    if (this.#model && options?.params !== this.options.params) this.#changes.forget();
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

  /** The value of every param now. Setting it changes those that it names, and fires no event. Also an attribute, as JSON. */
  get params(): Params {
    return { ...this.#initialParams, ...this.#changes.all };
  }

  set params(params: Params | undefined) {
    const known = [this.params, this.#announced];
    const news = Object.entries(params ?? {}).filter(([name, value]) => !known.some((each) => each[name] === value));
    if (news.length === 0) return;
    this.#announced = {};
    this.#change(Object.fromEntries(news), { isQuiet: true });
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
    this.#isStill = false;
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

  /** Changes some params, and moves their sliders. Nothing is compiled again. Before there is a model, they wait for it. */
  setParams(params: Params): Promise<void> {
    this.#announced = {};
    return this.#change(params);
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
  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#observer.disconnect();
  }

  /** @internal */
  attributeChangedCallback(name: string, _old: string | null, text: string | null): void {
    if (name === 'src' || name === 'sbml') this.attempt(() => this.#fetch(), 'src');
    else if (name === 'backends') this.#controls.offerBackends(text !== null);
    else if (name === 'autoplay') this.#autoplay();
    else this.attempt(() => Reflect.set(this, name, parseAttribute(name, text)), `${name} attribute`);
  }

  /** Attributes that are set together lead to one request, and only the latest request counts. */
  async #fetch(): Promise<void> {
    const turn = ++this.#fetches;
    await Promise.resolve();
    const [src, sbml] = ['src', 'sbml'].map((name) => this.getAttribute(name));
    if (!src || turn !== this.#fetches) return;
    const model = await this.#whileLoading(fetchModel(src, sbml)).catch((error) => {
      if (turn === this.#fetches) throw error;
    });
    // To succeed would take away the error of a later request.
    if (!model || turn !== this.#fetches) throw new AbortError('Another model has been asked for.');
    this.model = model;
  }

  get #initialParams(): Params {
    return { ...this.#model?.params, ...(this.options.params as Params) };
  }

  #autoplay(): void {
    if (!this.autoplay || !this.#model) return;
    if (!matchMedia('(prefers-reduced-motion: reduce)').matches) this.play();
    else if (!this.#isPlaying) {
      this.#isStill = true;
      if (this.#player) this.#frame((player, signal) => player.skip(stepsInARun(this), signal));
    }
  }

  /** Changes that come while the simulation is busy are taken together. */
  #change(params: Params, { isQuiet = false } = {}): Promise<void> {
    this.#changes.add(params);
    this.#sliders.show(params);
    return this.#inTurn(async (signal) => {
      const player = this.#player;
      let steps: number | undefined;
      const take = (waiting: Params): void => {
        this.clearError();
        steps = player?.change(waiting, this.onParams);
      };
      try {
        if (!this.#changes.handTo(take)) return;
      } finally {
        this.#sliders.show(this.params);
      }
      if (!isQuiet) {
        this.#announced = this.params;
        this.emit('ordinate-params', this.params);
      }
      // A model that could not start may be able to with these.
      if (!player && this.#hasFailedToStart) this.#restart();
      if (steps !== undefined) await player?.advance(steps, signal);
      await this.#show();
    });
  }

  async #whileLoading<Result>(work: Promise<Result>): Promise<Result> {
    const count = (change: number): void => {
      this.#loads += change;
      setAttribute(this, 'aria-busy', this.#loads > 0 && 'true');
      this.#loading.hidden = this.#loads === 0;
    };
    count(1);
    return work.finally(() => count(-1));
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
    this.#hasFailedToStart = false;
    this.#buildSliders();
    this.#inTurn(async () => {
      if (current.signal.aborted) return;
      this.#controls.show(undefined, 0);
      this.#controls.backend.value = this.backend;
      if (!this.#model) return this.#plots.replaceChildren();
      this.clearError();
      await this.#whileLoading(this.#start(this.#model, current.signal)).catch((error) => {
        if (current.signal.aborted) return;
        this.#hasFailedToStart = true;
        throw error;
      });
    });
  }

  async #start(model: Model, signal: AbortSignal): Promise<void> {
    const names = Object.keys(this.#initialParams);
    const unknown = Object.keys(this.#changes.all).filter((name) => !names.includes(name));
    this.#changes.forget(unknown);
    for (const name of unknown) this.attempt(() => expectOneOf('A param', name, names));
    const precision = this.backend === this.#pickedGpu && ({ dtype: 'float32' } as const);
    const options = { ...this.options, ...precision, params: this.params };
    const player = await Player.start({ model, plots: this.plots, options });
    if (signal.aborted) return;
    this.#player = player;
    this.#pace = new Pace();
    // What a failing run has reached is still worth showing.
    if (this.#isStill) await this.attempt(() => player.skip(stepsInARun(this), signal));
    if (signal.aborted) return;
    this.#plots.replaceChildren(...player.views.map((view) => view.element));
    await this.#show();
    this.#keepPlaying();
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
