import { type Label, labelKey, sameLabel } from './label.ts';
import { checkListable, isRun, listPositions, type Positions } from './positions.ts';

/** Below this length a scan finds a label sooner than a map is built. */
const SCANNED_UP_TO = 8;

/** The labels of an axis, computed from their positions and listed only when something asks for them all. */
export class Labels {
  readonly length: number;
  readonly at: (position: number) => Label;
  #list?: readonly Label[];
  #positions?: Map<unknown, number>;
  #repeats?: Set<unknown>;
  /** Shared with the labels that were found equal to these, so that they are compared only once. */
  #identity = {};

  constructor(length: number, at: (position: number) => Label) {
    this.length = length;
    this.at = at;
  }

  /** Takes ownership of `list`. */
  static of(list: readonly Label[]): Labels {
    const labels = new Labels(list.length, (position) => list[position]);
    labels.#list = Object.freeze(list);
    return labels;
  }

  get list(): readonly Label[] {
    this.#list ??= Object.freeze(Array.from({ length: checkListable(this.length) }, (_, i) => this.at(i)));
    return this.#list;
  }

  /** The position of a label (its last, if it is repeated), or -1. */
  find(label: unknown): number {
    if (this.length <= SCANNED_UP_TO) return this.list.findLastIndex((own) => sameLabel(own, label as Label));
    return this.#index.get(labelKey(label)) ?? -1;
  }

  get #index(): Map<unknown, number> {
    if (!this.#positions) {
      const { list } = this;
      this.#positions = new Map();
      for (let i = 0; i < list.length; i++) this.#positions.set(labelKey(list[i]), i);
    }
    return this.#positions;
  }

  get hasRepeats(): boolean {
    return !this.isEven && this.#index.size < this.length;
  }

  isRepeated(label: Label): boolean {
    this.#repeats ??= new Set(this.list.filter((own, i) => this.find(own) !== i).map(labelKey));
    return this.#repeats.has(labelKey(label));
  }

  take(positions: Positions): Labels {
    return Labels.of(listPositions(positions).map((position) => this.at(position)));
  }

  equals(other: Labels): boolean {
    if (this.#identity === other.#identity) return true;
    if (this.length !== other.length || this.firstDifference(other) >= 0) return false;
    other.#identity = this.#identity;
    return true;
  }

  /** The first position, among those that both have, where the labels differ; or -1. */
  firstDifference(other: Labels): number {
    const length = Math.min(this.length, other.length);
    const differsAt = (i: number): boolean => !this.matches(i, other.at(i)) && !other.matches(i, this.at(i));
    // Evenly spaced labels that agree at both ends agree throughout.
    if (length > 0 && this.isEven && other.isEven && !differsAt(0) && !differsAt(length - 1)) return -1;
    for (let i = 0; i < length; i++) if (differsAt(i)) return i;
    return -1;
  }

  get isEven(): boolean {
    return false;
  }

  protected matches(position: number, label: Label): boolean {
    return sameLabel(this.at(position), label);
  }
}

/** Evenly spaced integers, which are found, sliced and compared by arithmetic. */
export class IntegerRange extends Labels {
  readonly start: number;
  readonly step: number;

  constructor(length: number, start = 0, step = 1) {
    super(length, (position) => start + position * step);
    this.start = start;
    this.step = step;
  }

  override find(label: unknown): number {
    const position = Number.isInteger(label) ? ((label as number) - this.start) / this.step : -1;
    return Number.isInteger(position) && position >= 0 && position < this.length ? Math.abs(position) : -1;
  }

  override take(positions: Positions): Labels {
    const { start, step } = this;
    if (!isRun(positions)) return new Labels(positions.length, (i) => start + positions[i] * step);
    return new IntegerRange(positions.length, start + positions.start * step, step * positions.step);
  }

  override get isEven(): boolean {
    return true;
  }
}

/** Every combination of one item from each of some lists, the last varying fastest, joined into a label. */
export function productLabels(lists: readonly Labels[], join: (parts: Label[]) => Label): Labels {
  const length = lists.reduce((count, list) => count * list.length, 1);
  return new Labels(length, (position) => join(unravel(position, lists).map((at, i) => lists[i].at(at))));
}

/** The position along each list of the combination with this row-major number. */
export function unravel(position: number, lists: readonly { length: number }[]): number[] {
  const positions = new Array<number>(lists.length);
  for (let i = lists.length - 1, rest = position; i >= 0; i--) {
    positions[i] = rest % lists[i].length;
    rest = Math.floor(rest / lists[i].length);
  }
  return positions;
}
