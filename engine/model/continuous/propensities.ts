/** The rates of a system's reactions, and the draws that say when the next fires and which it is. */
import {
  cast,
  literal,
  map,
  mapIn,
  type Node,
  randomBits,
  range,
  reduce,
  reshape,
  scan,
  sizeOf,
} from '../../graph/index.ts';
import { and, firstIn, indexOfFirst, int, not, positionsIn, smallest, truth, whole } from './arithmetic.ts';
import type { Moment, ReactionSystem } from './system.ts';

export interface Draws {
  /** Exponential, with a mean of 1. */
  readonly wait: Node;
  /** Uniform in (0, 1). */
  readonly choice: Node;
}

/** The draws of a member on its way to one stop, by their number. One block of 64 bits gives both. */
export function drawsAt({ dtype, words, member, stop }: ReactionSystem): (count: Node) => Draws {
  const own = randomBits({ words, step: stop }, member);
  const f = mapIn(dtype);
  const fractionOf = (word: Node): Node =>
    f('mul', f('add', cast(int('and', word, 2 ** 31 - 1), dtype), 0.5), 2 ** -31);
  return (count) => {
    const [first, choice] = randomBits({ words: own, step: count }, whole(0)).map(fractionOf);
    return { wait: f('neg', f('log', first)), choice };
  };
}

export class Propensities {
  readonly total: Node;
  readonly #system: ReactionSystem;
  readonly #now: Moment;
  readonly #rates: readonly Node[];
  /** The running total after each reaction. */
  readonly #totals: Node[] = [];

  constructor(system: ReactionSystem, now: Moment) {
    this.#system = system;
    this.#now = now;
    this.#rates = system.reactions.map((reaction) => reaction.rate(now));
    for (const rate of this.#rates) {
      const own = reduce('sum', rate, range(rate.shape.length));
      this.#totals.push(this.#totals.length > 0 ? map('add', this.#totals.at(-1) as Node, own) : own);
    }
    // A total of -0 would make the wait negative.
    this.total = map('absolute', this.#totals.at(-1) ?? literal(0, system.dtype));
  }

  /** Whether every rate is a finite number from 0 up. */
  get areSound(): Node {
    const f = mapIn(this.total.dtype);
    return and(f('lt', this.total, Infinity), ...this.#rates.map((rate) => smallest(f('ge', rate, 0))));
  }

  /** int32: the first reaction whose rate is not. */
  get culprit(): Node {
    const f = mapIn(this.total.dtype);
    return indexOfFirst(this.#rates.map((rate) => not(smallest(and(f('ge', rate, 0), f('lt', rate, Infinity))))));
  }

  /** The states after the reaction that `choice` falls on, where `reacts` holds. */
  react(choice: Node, reacts: Node = truth(true)): Node[] {
    const { dtype, reactions } = this.#system;
    const f = mapIn(dtype);
    const target = f('where', reacts, f('mul', choice, this.total), Infinity);
    const y = [...this.#now.y];
    let isEarlier: Node | undefined;
    for (const [i, rate] of this.#rates.entries()) {
      const isReached = f('lt', target, this.#totals[i]);
      const isChosen = isEarlier ? and(isReached, not(isEarlier)) : isReached;
      isEarlier = isReached;
      const rest = i > 0 ? f('sub', target, this.#totals[i - 1]) : target;
      const fired = rate.shape.length > 0 ? and(isChosen, elementAt(rest, rate)) : isChosen;
      for (const [state, change] of reactions[i].change(this.#now, cast(fired, dtype)).entries()) {
        if (change) y[state] = f('add', y[state], change);
      }
    }
    return y;
  }
}

/** Marks the element at which the running total passes `target`. Rounding never picks one whose rate is 0. */
function elementAt(target: Node, rates: Node): Node {
  const f = mapIn(rates.dtype);
  const totals = reshape(scan('sum', reshape(rates, [sizeOf(rates.shape)]), 0), rates.shape);
  return int('eq', positionsIn(rates), firstIn(and(f('lt', target, totals), f('gt', rates, 0))));
}
