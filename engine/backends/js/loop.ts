import { bodyOf, type LoopNode, type Node, outerInputsOf, sizeOf } from '../../graph/index.ts';
import { finishNow, type Sliced } from '../slices.ts';
import { prepare } from './prepare.ts';
import { type Action, blank, copying, dense, inTurn, type Tensor } from './tensor.ts';

/** About how many values a loop computes between looks at the clock. */
const VALUES_BETWEEN_YIELDS = 20_000;

export interface PreparedLoop {
  /** The carries, then the tapes. */
  readonly results: readonly Tensor[];
  run(): Sliced<void>;
}

export function prepareLoop(node: LoopNode, outer: (node: Node) => Tensor): PreparedLoop {
  const { index, start, steps, carries, tapes, varying } = bodyOf(node);
  const states = [...carries, ...tapes];
  const tensors = new Map<Node, Tensor>([index, ...states.map((state) => state.variable)].map((x) => [x, blank(x)]));
  const tensorOf = (x: Node): Tensor => tensors.get(x) ?? outer(x);
  const innerLoops = new Map<Node, PreparedLoop>();
  const actions: Action[] = [];
  let valuesPerStep = 0;

  for (const x of varying) {
    if (tensors.has(x)) continue;
    if (x.kind === 'loop') {
      const inner = prepareLoop(x, tensorOf);
      innerLoops.set(x, inner);
      actions.push(() => finishNow(inner.run()));
      valuesPerStep = Infinity;
    } else if (x.kind === 'result') {
      tensors.set(x, (innerLoops.get(x.inputs[0]) as PreparedLoop).results[x.position]);
    } else {
      const { tensor, action } = prepare(x, outerInputsOf(x).map(tensorOf));
      tensors.set(x, tensor);
      if (action) actions.push(action);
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
  for (const { variable, ...write } of tapes) {
    const [row, value, when] = [write.row, write.value, write.when].map((x) => setAside(x).values);
    const tape = tensorOf(variable).values;
    commits.push(() => {
      if (!when[0]) return;
      if (value.length === 1) tape[row[0]] = value[0];
      else tape.set(value, row[0] * value.length);
    });
  }

  const step = inTurn([...actions, ...commits]);
  const reset = inTurn(states.map(({ variable, initial }) => copying(outer(initial), tensorOf(variable))));
  const stepsBetweenYields = Math.max(1, Math.floor(VALUES_BETWEEN_YIELDS / (valuesPerStep + 1)));
  return {
    results: states.map(({ variable }) => dense(tensorOf(variable).values, variable.shape)),
    *run() {
      reset();
      const first = outer(start).values[outer(start).offset];
      const counter = tensorOf(index).values;
      for (let done = 0; done < steps; ) {
        for (const end = Math.min(steps, done + stepsBetweenYields); done < end; done++) {
          counter[0] = first + done;
          step();
        }
        yield done / steps;
      }
    },
  };
}
