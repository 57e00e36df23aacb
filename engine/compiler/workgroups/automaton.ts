/**
 * One member's loops as an automaton that can stop after any round, and go on in the next launch. A round passes once
 * through the states in order, so its work has a bound however the loops are nested and whenever they end.
 */

import {
  apply,
  argument,
  type Buffer,
  type Expr,
  int,
  load,
  newBuffer,
  newCounter,
  plus,
  reduceOver,
  replace,
  store,
  truth,
  type Variable,
} from '../ir/index.ts';
import type { Blocks, Kernel, Repeat, Step } from '../plan.ts';
import { joinNested } from './launches.ts';
import { layoutInGroup, reductionPhases } from './reduction.ts';
import { countersAt, itemsOf, type Phase, rounds, transformPhases, type Work, work } from './workgroup.ts';

/** An inner loop of up to this many instructions in all runs to its end within a round. */
const MOST_IN_A_SHORT_LOOP = 2 ** 14;

export interface Automaton {
  /** The phases of each state. The last phase of each sets `state` to the next, or at the end to their number. */
  readonly states: readonly (readonly Phase[])[];
  readonly state: Buffer;
  /** The steps that the outermost loop has made. It makes as many as argument `steps` says. */
  readonly counter: Buffer;
  /** The buffers that it adds to the block's own. */
  readonly added: readonly Buffer[];
  /** Those of them that a `Condition` tests. */
  readonly tested: readonly Buffer[];
  /** Whether each step of the outermost loop is one round, and all its steps are made. */
  readonly isCounted: boolean;
}

/** For a group of `size` threads, which works on the block with number `block`. */
export function automatonOf(repeat: Repeat, block: Variable, size: number): Automaton {
  const states: Phase[][] = [[]];
  const [added, tested]: Buffer[][] = [[], []];
  const newCell = (...lists: Buffer[][]): Buffer => {
    const cell = newBuffer('int32', 1);
    for (const list of [added, ...lists]) list.push(cell);
    return cell;
  };
  const state = newCell(tested);
  const current = (): Phase[] => states[states.length - 1];

  function phasesOf(kernel: Kernel, step: Expr): Phase[] {
    const given: Record<string, Expr> = { block, step };
    return transformPhases(sharedOut(kernel), (expr) => (expr.kind === 'argument' ? given[expr.name] : expr));
  }

  function sharedOut({ name, counters, effects, diverges, cost }: Kernel): Work[] {
    const draft = size > 1 && !diverges ? { name, counters, effects: joinNested(effects) } : undefined;
    const layout = draft && layoutInGroup(draft, size);
    if (layout) {
      const { phases, shared } = reductionPhases(draft, layout, int(0));
      added.push(...shared);
      return phases;
    }
    const phase = work(itemsOf(counters), (item) => replace(effects, countersAt(counters, item)));
    return [{ ...phase, cost: cost / itemsOf(counters) }];
  }

  function shortPhases(step: Step, made: Expr): Phase[] {
    if (step.kind === 'launch') return phasesOf(step.kernel, made);
    const bodyAt = (counter: Expr): Phase[] => [
      ...step.body.flatMap((inner) => shortPhases(inner, counter)),
      ...copiesFor(step),
    ];
    if (!step.while) return [rounds(step.steps, bodyAt)];
    const cell = newCell(tested);
    const test = (): Work => setCell(cell, apply('where', goesOn(step), int(1), int(0)));
    const loop = rounds(step.steps, (counter) => [...bodyAt(counter), ...(step.steps > 1 ? [test()] : [])]);
    return [test(), { ...loop, while: { cell, least: 1, most: 1 } }];
  }

  function append(steps: readonly Step[], made: Expr): void {
    for (const step of steps) {
      if (step.kind === 'repeat' && !isShort(step)) appendLoop(step, int(step.steps));
      else current().push(...shortPhases(step, made));
    }
  }

  function appendLoop(loop: Repeat, steps: Expr): Buffer {
    const counter = newCell();
    const [entry, head] = [current(), states.push([]) - 1];
    append(loop.body, load(counter, int(0)));
    const [tail, exit] = [current(), states.push([]) - 1];
    const jump = (made: Expr): Work => {
      const next = apply('where', apply('and', apply('lt', made, steps), goesOn(loop)), int(head), int(exit));
      return work(1, () => [store(counter, int(0), made), store(state, int(0), next)]);
    };
    entry.push(jump(int(0)));
    tail.push(...copiesFor(loop), jump(plus(load(counter, int(0)), 1)));
    return counter;
  }

  const { enter, leave } = repeat.blocks as Blocks;
  append(enter, int(0));
  const counter = appendLoop(repeat, argument('steps'));
  append(leave, int(0));
  current().push(setCell(state, int(states.length)));
  return { states, state, counter, added, tested, isCounted: states.length === 3 && !repeat.while };
}

const setCell = (cell: Buffer, value: Expr): Work => work(1, () => [store(cell, int(0), value)]);

function goesOn({ while: flags }: Repeat): Expr {
  if (!flags) return truth(true);
  const each = newCounter(flags.length);
  return reduceOver('max', each, load(flags, flags.length > 1 ? each : int(0)));
}

/** Buffers in a shader can't trade memory, so the next values are copied. */
function copiesFor({ swaps }: Repeat): Work[] {
  const pairs = swaps.filter(([now, next]) => now !== next);
  return [...new Set(pairs.map(([now]) => now.length))].map((length) =>
    work(length, (item) =>
      pairs.filter(([now]) => now.length === length).map(([now, next]) => store(now, item, load(next, item))),
    ),
  );
}

function isShort(loop: Repeat): boolean {
  const inner = loop.body.filter((step) => step.kind === 'repeat');
  return inner.every(isShort) && (loop.steps === 1 || mostWorkOf(loop) <= MOST_IN_A_SHORT_LOOP);
}

function mostWorkOf(step: Step): number {
  if (step.kind === 'launch') return step.kernel.cost + 1;
  return step.steps * step.body.reduce((total, inner) => total + mostWorkOf(inner), 1);
}
