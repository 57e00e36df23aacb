import { map } from '../elementwise.ts';
import type { Carry, Tape } from '../loop.ts';
import type { Node } from '../node.ts';
import { sizeOf } from '../shape.ts';
import { inOrder, type LoopBody } from '../walk.ts';
import { total, zerosLike } from './algebra.ts';
import { type Deferral, defer } from './captured.ts';
import { pullBack, type Seed } from './pullback.ts';
import { carryAdjoint, tapeAdjoint } from './states.ts';
import { isTape, type State, stepOf, variableLike } from './sweep.ts';

/** A reduction over this many values or more is stored rather than computed again. */
const WORTH_STORING = 8;

/** One step of a loop, backwards. Its graph reads the forward step's index and residuals. */
export interface ReverseStep {
  readonly states: readonly State[];
  readonly deferrals: readonly Deferral[];
  /** The values of the forward step that must be stored for it. */
  readonly residuals: readonly Node[];
  /** The cotangents of the loop's initial values and captured nodes, from the final values of `states`. */
  seeds(finals: readonly Node[]): Seed[];
}

/** A state of the forward loop that derivatives pass through, with the cotangent of its final value. */
export type ActiveState = readonly [state: Carry | Required<Tape>, ofFinal: Node | undefined];

export function reverseStep(body: LoopBody, active: readonly ActiveState[], captured: readonly Node[]): ReverseStep {
  const adjoints = active.map(([state, ofFinal]) =>
    isTape(state) ? tapeAdjoint(state, body, ofFinal) : carryAdjoint(state, ofFinal),
  );
  const { terms, cotangentOf } = pullBack(
    adjoints.map(({ seed }) => seed),
    [...adjoints.flatMap(({ reads }) => reads), ...captured],
  );

  const deferrals: Deferral[] = [];
  const sums = new Map<Node, Carry>();
  for (const source of captured) {
    const added: Node[] = [];
    for (const term of terms.get(source) ?? []) {
      const deferral = defer(source, term);
      if (deferral) deferrals.push(deferral);
      else added.push(term.value);
    }
    const [variable, addend] = [variableLike(source), total(added)];
    if (addend) sums.set(source, { variable, initial: zerosLike(source), next: map('add', variable, addend) });
  }

  const states = [
    ...adjoints.flatMap(({ reads, states }) => states(reads.map((read) => cotangentOf(read) ?? zerosLike(read)))),
    ...sums.values(),
  ];
  return {
    states,
    deferrals,
    residuals: residualsOf([...states.flatMap(stepOf), ...deferrals.flatMap(({ logged }) => logged)], body),
    seeds: (finals) => {
      const left = [...finals];
      return [
        ...adjoints.map(
          ({ reads, ofInitial }, i): Seed => [active[i][0].initial, ofInitial(left.splice(0, reads.length))],
        ),
        ...[...sums.keys()].map((source, i): Seed => [source, left[i]]),
      ];
    },
  };
}

/** The state that the roots read, and what would be dear to compute again from it. */
function residualsOf(roots: readonly Node[], { varying, index, tapes }: LoopBody): Node[] {
  const isStored = (node: Node): boolean => {
    if (!varying.has(node)) return false;
    const [input] = node.inputs;
    if (node.kind === 'gather') return tapes.some(({ variable }) => variable === input);
    if (node.kind === 'reduce') return sizeOf(input.shape) >= WORTH_STORING * sizeOf(node.shape);
    return node.kind === 'result' || (node.kind === 'variable' && node !== index);
  };
  return inOrder(roots, (node) => (isStored(node) ? [] : node.inputs)).filter(isStored);
}
