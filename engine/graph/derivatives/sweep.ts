import { variable } from '../leaves.ts';
import { type Carry, loop, type Tape, unwritten } from '../loop.ts';
import type { Node, VariableNode } from '../node.ts';
import { substitute } from '../walk.ts';

/** What a loop hands from step to step. */
export type State = Carry | Tape;

export const isTape = (state: State): state is Tape => 'row' in state;

export const newCounter = (): VariableNode => variable([], 'int32');

export const variableLike = ({ shape, dtype }: Node): VariableNode => variable(shape, dtype);

/** What a step computes for one state. */
export const stepOf = (state: State): Node[] =>
  isTape(state) ? [state.row, state.value, ...(state.when ? [state.when] : [])] : [state.next];

/** The same states on new variables, since two loops must not share any. `replacements` swaps other nodes too. */
export function copyStates(states: readonly State[], replacements: readonly (readonly [Node, Node])[]): State[] {
  const variables = states.map((state) => variableLike(state.variable));
  const swaps = new Map([...replacements, ...states.map((state, i) => [state.variable, variables[i]] as const)]);
  const parts = substitute(states.flatMap(stepOf), swaps);
  return states.map((state, i) => {
    const [first, value, when] = parts.splice(0, stepOf(state).length);
    const start = { variable: variables[i], initial: state.initial };
    return isTape(state) ? { ...start, row: first, value, when } : { ...start, next: first };
  });
}

export const startingFrom = (states: readonly State[], initials: readonly Node[]): State[] =>
  states.map((state, i) => ({ ...state, initial: initials[i] }));

/** A tape that keeps a value in each of its rows, all of which the steps write. */
export function logOf(value: Node, row: Node, rows: number, when?: Node): Tape {
  const tape = variable([rows, ...value.shape], value.dtype);
  return { variable: tape, initial: unwritten(tape.shape, tape.dtype), row, value, when };
}

/** The final value of each state, in the order given. */
export function sweep(index: VariableNode, start: Node, steps: number, states: readonly State[]): Node[] {
  const carries = states.filter((state): state is Carry => !isTape(state));
  const finals = loop({ index, start, steps, carries, tapes: states.filter(isTape) });
  let [carry, tape] = [0, 0];
  return states.map((state) => (isTape(state) ? finals.tapes[tape++] : finals.carries[carry++]));
}
