import { clamp } from '../base/dom.ts';

/** Unless it is told otherwise, a run takes about this long, or as long as the machine needs. */
const RUN_SECONDS = 8;
const FRAME_MS = 1000 / 60;
/** An advance should end soon enough for sliders to act at once. */
const LONGEST_ADVANCE_MS = 40;
const AVERAGING_MS = 500;

export interface PaceSettings {
  stepsPerFrame: number | undefined;
  maxRate: number | undefined;
}

/** The steps of a run that a reader would have watched by the time that it usually ends. */
export const stepsInARun = ({ stepsPerFrame = Infinity, maxRate = Infinity }: PaceSettings): number =>
  Math.ceil(RUN_SECONDS * Math.min(maxRate, (stepsPerFrame * 1000) / FRAME_MS));

/** Decides how many steps each frame takes, and measures how many a second that makes. */
export class Pace {
  /** Steps a second, lately. */
  rate = 0;
  /** What the machine manages in one advance. It is a power of two, so that few lengths of loop are compiled. */
  #affordable = 1;
  /** The lengths of advance that have been taken. The first of each compiles, so its time says nothing. */
  readonly #compiled = new Set<number>();
  /** The time of the quickest advance, which fewer steps would not save. */
  #overhead = Infinity;
  #owed = 0;
  #askedAt = 0;
  #tally = { since: 0, steps: 0 };

  start(now: number): void {
    this.#askedAt = now - FRAME_MS;
    this.#owed = 1;
    this.#tally = { since: now, steps: 0 };
  }

  /** May be 0, where steps are rarer than frames. */
  stepsAt(now: number, stops: number, { stepsPerFrame, maxRate }: PaceSettings): number {
    const rate = maxRate ?? (stepsPerFrame ? Infinity : stops / RUN_SECONDS);
    const most = Math.ceil(stepsPerFrame ?? this.#affordable);
    const earned = Math.min(stepsPerFrame ?? Infinity, (rate * (now - this.#askedAt)) / 1000);
    this.#owed = Math.min(this.#owed + (earned || 0), most + 1);
    this.#askedAt = now;
    const due = Math.floor(this.#owed);
    const steps = due >= most ? most : due && 2 ** Math.floor(Math.log2(due));
    this.#owed -= steps;
    return steps;
  }

  note(steps: number, startedAt: number, now: number): void {
    if (this.#compiled.has(steps)) this.#adapt(steps, now - startedAt);
    this.#compiled.add(steps);
    const { since } = this.#tally;
    this.#tally.steps += steps;
    const isRipe = now - since >= AVERAGING_MS;
    if (isRipe || this.rate === 0) this.rate = (1000 * this.#tally.steps) / Math.max(FRAME_MS, now - since);
    if (isRipe) this.#tally = { since: now, steps: 0 };
  }

  #adapt(steps: number, time: number): void {
    this.#overhead = Math.min(this.#overhead, time);
    const spent = time - this.#overhead;
    const factor =
      spent > 2 * LONGEST_ADVANCE_MS ? 0.5 : spent < LONGEST_ADVANCE_MS / 2 && steps >= this.#affordable ? 2 : 1;
    this.#affordable = clamp(this.#affordable * factor, 1, 2 ** 20);
  }
}
