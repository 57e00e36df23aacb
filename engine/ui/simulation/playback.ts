import { expectBetween, expectOneOf } from '../base/checks.ts';
import { OrdinateElement } from '../base/element.ts';

/** The settings of how a run is played. None of them starts it again. */
export abstract class PlaybackElement extends OrdinateElement {
  #settings: { stepsPerFrame?: number; maxRate?: number; onParams?: 'rerun' | 'continue' } = {};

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
}
