/** A run, taken apart into a state and the way in which it moves on, so that a filter can come between the steps. */
import { ModelError } from '../../errors/index.ts';
import {
  between,
  bodyOf,
  type Carry,
  inOrder,
  isFloat,
  type LoopParts,
  loop,
  map,
  type Node,
  outerInputsOf,
  pick,
  reshape,
  substitute,
  type Tape,
  take,
  variable,
} from '../../graph/index.ts';
import { int, type Stream, streamOf } from '../streaming/streams.ts';
import { TimeLoop } from '../streaming/time-loop.ts';

/** One particle's Markov process. A state is a list of nodes: all that later steps and the histories read. */
export interface Process {
  /** The state at index 0. */
  readonly start: readonly Node[];
  /** For each part of the state, whether it depends on the draws. */
  readonly isRandom: readonly boolean[];
  /** The state at the index `to`, from that at `from`. They are `steps` apart, or no more than that unless `isExact`. */
  advance(state: readonly Node[], from: Node, to: Node, steps: number, isExact: boolean): Node[];
  /** Each history at an index, given the state there. */
  historiesAt(state: readonly Node[], index: Node): Node[];
}

/** The `histories` have time first. `stream` is the node that picks their draws. */
export function processOf(histories: readonly Node[], stream: Node): Process {
  const time = TimeLoop.behind(histories);
  if (!time) throw new ModelError('There is nothing to filter: the model computes no history.');
  const { parts } = time;
  const rows = rowsOf(histories, time);
  const random = between([stream], [...histories, ...inOrder(histories, outerInputsOf)]);

  // What was drawn once, before the loop, belongs to its particle too. The keys of later draws must not go with it.
  const { captured, varying } = bodyOf(time.node);
  const isOfRow = between([time.index, ...time.rows.keys()], rows);
  const readByRows = inOrder(rows, (node) => (isOfRow.has(node) ? node.inputs : [])).filter((x) => !isOfRow.has(x));
  const drawn = [...new Set([...captured, ...readByRows])].filter((node) => random.has(node) && isDrawn(node, random));
  const kept = drawn.map((node): Carry => {
    const held = variable(node.shape, node.dtype);
    return { variable: held, initial: node, next: held };
  });
  const toKept = new Map(drawn.map((node, i) => [node, kept[i].variable]));

  const recorded = [...time.rows.values()].map((position) => parts.tapes[position]);
  const latest = recorded.map(({ value, initial }): Carry => {
    const own = parts.carries.find(({ next }) => next === value && next.kind !== 'variable');
    return own ?? { variable: variable(value.shape, value.dtype), initial: pick(initial, 0, 0), next: value };
  });
  const isRead = ({ variable }: Tape): boolean => [...varying].some((node) => outerInputsOf(node).includes(variable));
  const carries = [...new Set([...parts.carries, ...latest]), ...kept].map((carry) =>
    replaced(carry, ['next'], toKept),
  );
  const tapes = parts.tapes.filter(isRead).map((tape) => replaced(tape, ['row', 'value', 'when'], toKept));
  const states = [...carries, ...tapes];
  const body = { ...parts, carries, tapes };
  const finals = loop(body);
  const moved = between([stream], [...finals.carries, ...finals.tapes]);

  return {
    start: states.map(({ initial }) => initial),
    isRandom: [...finals.carries, ...finals.tapes].map((final) => moved.has(final)),
    advance: (state, from, to, steps, isExact) => advance(body, state, from, to, steps, isExact),
    historiesAt(state, index) {
      const heldIn = (carry: Carry): Node => state[states.findIndex(({ variable }) => variable === carry.variable)];
      const bindings = new Map([
        [time.index, index],
        ...[...time.rows.keys()].map((row, i): [Node, Node] => [row, reshape(heldIn(latest[i]), row.shape)]),
        ...drawn.map((node, i): [Node, Node] => [node, heldIn(kept[i])]),
      ]);
      return substitute(rows, bindings);
    },
  };
}

/** Bits become a draw once they are made a number. Until then they are a key. */
const isDrawn = (node: Node, random: ReadonlySet<Node>): boolean =>
  inOrder([node], (x) => (random.has(x) ? x.inputs : [])).some((x) => random.has(x) && isFloat(x.dtype));

/** Each history at one stop, as a graph of the loop's index and rows. */
function rowsOf(histories: readonly Node[], time: TimeLoop): Node[] {
  const streams = new Map<Node, Stream | undefined>();
  for (const node of inOrder(histories, (x) => (x.kind === 'result' ? [] : x.inputs))) {
    const inputs = node.inputs.map((input) => streams.get(input));
    streams.set(node, time.recordingOf(node) ?? streamOf(node, inputs, time.index));
  }
  return histories.map((history) => {
    const stream = streams.get(history);
    return stream ? pick(stream.row, 0, 0) : take(history, 0, time.index);
  });
}

function replaced<Part extends Carry | Tape>(
  part: Part,
  keys: (keyof Part)[],
  bindings: ReadonlyMap<Node, Node>,
): Part {
  if (bindings.size === 0) return part;
  const nodes = substitute(
    keys.map((key) => part[key] as Node),
    bindings,
  );
  return { ...part, ...Object.fromEntries(keys.map((key, i) => [key, nodes[i]])) };
}

function advance(
  body: LoopParts,
  state: readonly Node[],
  from: Node,
  to: Node,
  steps: number,
  isExact: boolean,
): Node[] {
  const start = int('add', from, 1);
  const goesOn = isExact ? undefined : variable([], 'bool');
  const enters = int('lt', from, to);
  const carries = body.carries.map(({ variable, next }, i) => ({
    variable,
    initial: state[i],
    next: goesOn ? map('where', goesOn, next, variable) : next,
  }));
  const tapes = body.tapes.map((tape, i) => ({
    ...tape,
    initial: state[carries.length + i],
    when: goesOn ? map('and', goesOn, tape.when) : tape.when,
  }));
  const flags = goesOn
    ? [{ variable: goesOn, initial: enters, next: map('and', goesOn, int('lt', body.index, to)) }]
    : [];
  const finals = loop({ index: body.index, start, steps, carries: [...carries, ...flags], tapes, while: goesOn });
  return [...finals.carries.slice(0, carries.length), ...finals.tapes];
}
