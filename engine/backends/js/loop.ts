import { bodyOf, type LoopNode, type Node, outerInputsOf, sizeOf } from '../../graph/index.ts';
import type { Sliced } from '../slices.ts';
import { prepare } from './prepare.ts';
import { type Action, blank, copying, dense, eachElement, inTurn, stretch, type Tensor } from './tensor.ts';

/** About how many values a loop computes between looks at the clock. */
const VALUES_BETWEEN_YIELDS = 20_000;

export interface PreparedLoop {
  /** The carries, then the tapes. */
  readonly results: readonly Tensor[];
  run(): Sliced<void>;
}

/** The work done since the last yield, which a loop shares with those inside it. */
interface Effort {
  values: number;
}

export function prepareLoop(
  node: LoopNode,
  outer: (node: Node) => Tensor,
  effort: Effort = { values: 0 },
): PreparedLoop {
  const { index, start, steps, carries, tapes, varying, while: flag } = bodyOf(node);
  const states = [...carries, ...tapes];
  const tensors = new Map<Node, Tensor>([index, ...states.map((state) => state.variable)].map((x) => [x, blank(x)]));
  const tensorOf = (x: Node): Tensor => tensors.get(x) ?? outer(x);
  const innerLoops = new Map<Node, PreparedLoop>();
  /** Each inner loop, after the actions that come before it. */
  const nested: [before: Action, inner: PreparedLoop][] = [];
  const actions: Action[] = [];
  let valuesPerStep = 1;

  for (const x of varying) {
    if (tensors.has(x)) continue;
    if (x.kind === 'loop') {
      const inner = prepareLoop(x, tensorOf, effort);
      innerLoops.set(x, inner);
      nested.push([inTurn(actions.splice(0)), inner]);
    } else if (x.kind === 'result') {
      tensors.set(x, (innerLoops.get(x.inputs[0]) as PreparedLoop).results[x.position]);
    } else {
      const { tensor, action } = prepare(x, outerInputsOf(x).map(tensorOf));
      tensors.set(x, tensor);
      if (!action) continue;
      actions.push(action);
      valuesPerStep += sizeOf(x.shape);
    }
  }

  // What a step gives may be a view of the state, so all of it is set aside before any state changes.
  const commits: Action[] = [];
  const setAside = (x: Node): Tensor => {
    const aside = blank(x);
    actions.push(copying(tensorOf(x), aside));
    return aside;
  };
  for (const { variable, next } of carries) commits.push(copying(setAside(next), tensorOf(variable)));
  for (const { variable, row, value, when } of tapes) {
    commits.push(writing(tensorOf(variable), setAside(row), setAside(value), setAside(when)));
  }

  const finishStep = inTurn([...actions, ...commits]);
  const reset = inTurn(states.map(({ variable, initial }) => copying(outer(initial), tensorOf(variable))));
  const flags = flag && tensorOf(flag).values;
  return {
    results: states.map(({ variable }) => dense(tensorOf(variable).values, variable.shape)),
    *run() {
      reset();
      const first = outer(start).values[outer(start).offset];
      const counter = tensorOf(index).values;
      for (let done = 0; done < steps && (!flags || flags.includes(1)); done++) {
        counter[0] = first + done;
        for (const [before, inner] of nested) {
          before();
          for (const _ of inner.run()) yield done / steps;
        }
        finishStep();
        effort.values += valuesPerStep;
        if (effort.values < VALUES_BETWEEN_YIELDS) continue;
        effort.values = 0;
        yield (done + 1) / steps;
      }
    },
  };
}

/** Puts a step's value in its row of a tape, or each of its elements in a row of its own. */
function writing({ values: tape }: Tensor, row: Tensor, value: Tensor, when: Tensor): Action {
  const [rows, values, writes] = [row.values, value.values, when.values];
  if (rows.length === 1 && writes.length === 1) {
    return () => {
      if (!writes[0]) return;
      if (values.length === 1) tape[rows[0]] = values[0];
      else tape.set(values, rows[0] * values.length);
    };
  }
  return eachElement([value, stretch(row, value.shape), stretch(when, value.shape)], (element, i, j) => {
    if (writes[j]) tape[rows[i] * values.length + element] = values[element];
  });
}
