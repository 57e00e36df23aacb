/** The time loop: any stretch of steps of any of a model's histories, as one `loop` node. */
import {
  arrange,
  broadcast,
  type Carry,
  concat,
  filled,
  iota,
  isFloat,
  literal,
  loop,
  map,
  type Node,
  pick,
  range,
  reduce,
  scalar,
  type Tape,
  take,
  unwritten,
  type VariableNode,
  variable,
} from '../../graph/index.ts';
import type { Call, Scheme } from './scheme.ts';

/** The index that stands for "never" in a search for the first value that is not finite. */
export const NEVER = 2 ** 31 - 1;

export interface Stretch {
  /** The index of the first step. */
  readonly start: number;
  readonly steps: number;
  /** The histories that the steps compute. */
  readonly computed: readonly string[];
  /** The rows of a history's window, ending at `start - 1`. */
  window(history: string): Node;
  /** The values from `start` on of a history that is read but not computed. */
  given(history: string): Node;
  /** How far apart the recorded stops of a history are, if any are. */
  every(history: string): number | undefined;
  /** Whether recordings begin with index 0, which is then the last row of each window. */
  readonly recordsOrigin?: boolean;
  readonly checkFinite?: boolean;
}

export interface Outcome {
  readonly last: Node;
  window(): Node;
  readonly recorded?: Node;
  /** 0-d int32: the first index at which a value was not finite, or `NEVER`. */
  readonly firstNonFinite?: Node;
}

/** A history's variables in the loop's body. */
interface Slot {
  /** Its values at the lags 1, 2... */
  readonly recent: readonly VariableNode[];
  readonly ring?: VariableNode;
  /** Its value at this step, where that is not computed. */
  readonly given: VariableNode;
}

interface Body {
  readonly index: VariableNode;
  readonly start: VariableNode;
  /** The steps taken so far. */
  readonly taken: Node;
  readonly slots: ReadonlyMap<string, Slot>;
  readonly values: ReadonlyMap<string, Node>;
}

const wrapped = (position: Node, ring: Node): Node => map('and', position, literal(ring.shape[0] - 1, 'int32'));

/** One value as a row. */
export const asRow = (value: Node): Node => repeated(value, 1);

export function repeated(value: Node, rows: number): Node {
  const targets = value.shape.map((_, axis) => axis + 1);
  return rows === 1 ? arrange(value, targets.length + 1, targets) : broadcast(value, [rows, ...value.shape], targets);
}

/** Rings count their rows from the loop's start, so that a window enters the loop as it is. */
function bodyOf(scheme: Scheme, computed: readonly string[]): Body {
  const [index, start] = [variable([], 'int32'), variable([], 'int32')];
  const taken = map('sub', index, start);
  const slots = new Map(
    scheme.order.map((name): [string, Slot] => {
      const { axes, dtype, rows, isRing } = scheme.layout(name);
      const recent = range(isRing ? 1 : rows).map(() => variable(axes.shape, dtype));
      const ring = isRing ? variable([rows, ...axes.shape], dtype) : undefined;
      return [name, { recent, ring, given: variable(axes.shape, dtype) }];
    }),
  );
  const slot = (name: string): Slot => slots.get(name) as Slot;
  const rowsAt = (name: string, lags: Node): [Node, Node] => {
    const ring = slot(name).ring as Node;
    return [ring, wrapped(map('sub', taken, lags), ring)];
  };
  const valueAt = (name: string, lag: number): Node => {
    if (lag <= slot(name).recent.length) return slot(name).recent[lag - 1];
    const [ring, row] = rowsAt(name, scalar(lag, 'int32'));
    return take(ring, 0, row);
  };
  const values = scheme.step({ index, valueAt, rowsAt }, (name) =>
    computed.includes(name) ? undefined : slot(name).given,
  );
  return { index, start, taken, slots, values };
}

/** Builds the loop. Its outcomes are graphs of the scheme, to be bound together with the `replacements`. */
export function stepThrough(
  { scheme, dependencies }: Call,
  stretch: Stretch,
): { outcomes: Map<string, Outcome>; replacements: [Node, Node][] } {
  const { computed, steps } = stretch;
  const body = scheme.keep(`body ${JSON.stringify(computed)}`, () => bodyOf(scheme, computed));
  const start = scalar(stretch.start, 'int32');
  const parts = new LoopParts(body, stretch);
  const replacements: [Node, Node][] = [[body.start, start]];

  const read = dependencies.filter(({ reader }) => computed.includes(reader)).map(({ history }) => history);
  const finishers = new Map<string, (results: Results) => Outcome>();
  for (const name of new Set([...computed, ...read])) {
    const isComputed = computed.includes(name);
    const finish = parts.add(name, isComputed);
    if (isComputed) finishers.set(name, finish);
    else
      replacements.push([
        (body.slots.get(name) as Slot).given,
        take(stretch.given(name), 0, map('sub', body.index, start)),
      ]);
  }

  const { carries, tapes } = parts;
  const ends = loop({ index: body.index, start, steps, carries, tapes });
  const results: Results = new Map([
    ...carries.map((carry, i): [Carry | Tape, Node] => [carry, ends.carries[i]]),
    ...tapes.map((tape, i): [Carry | Tape, Node] => [tape, ends.tapes[i]]),
  ]);
  const outcomes = new Map([...finishers].map(([name, finish]) => [name, finish(results)]));
  return { outcomes, replacements };
}

type Results = ReadonlyMap<Carry | Tape | undefined, Node>;

/** Gathers the carries and tapes of one loop. */
class LoopParts {
  readonly carries: Carry[] = [];
  readonly tapes: Tape[] = [];
  readonly #body: Body;
  readonly #stretch: Stretch;

  constructor(body: Body, stretch: Stretch) {
    this.#body = body;
    this.#stretch = stretch;
  }

  /** Adds a history's parts, and gives the way to its outcome from the loop's results. */
  add(name: string, isComputed: boolean): (results: Results) => Outcome {
    const { recent, ring } = this.#body.slots.get(name) as Slot;
    const value = this.#body.values.get(name) as Node;
    const window = this.#stretch.window(name);
    const carries = recent.map((variable, i) => ({
      variable,
      initial: pick(window, 0, window.shape[0] - 1 - i),
      next: i === 0 ? value : recent[i - 1],
    }));
    const ringTape = ring && { variable: ring, initial: window, row: wrapped(this.#body.taken, ring), value };
    const recording = isComputed ? this.#recording(name, value, carries[0].initial) : undefined;
    const watch = isComputed ? this.#watch(value, carries[0].initial) : undefined;
    this.carries.push(...carries, ...(watch ? [watch] : []));
    this.tapes.push(...[ringTape, recording].filter((tape) => tape !== undefined));

    return (results) => {
      const ends = carries.map((carry) => results.get(carry) as Node);
      const [ringEnd, watched] = [results.get(ringTape), results.get(watch)];
      const unwound = (rows: Node): Node =>
        take(rows, 0, wrapped(map('add', iota(rows.shape[0]), this.#stretch.steps), rows));
      return {
        last: ends[0],
        window: () => (ringEnd ? unwound(ringEnd) : concat(ends.map(asRow).reverse(), 0)),
        recorded: results.get(recording),
        firstNonFinite: watched && reduce('min', watched, range(watched.shape.length)),
      };
    };
  }

  #recording(name: string, value: Node, before: Node): Tape | undefined {
    const { start, steps, recordsOrigin } = this.#stretch;
    const every = this.#stretch.every(name);
    if (!every) return undefined;
    const first = recordsOrigin ? 0 : Math.ceil(start / every);
    const rows = Math.floor((start + steps - 1) / every) + 1 - first;
    if (rows <= 0) return undefined;
    const { index } = this.#body;
    const shape = [rows, ...value.shape];
    const row = every === 1 ? index : map('floorDiv', index, every);
    return {
      variable: variable(shape, value.dtype),
      // Every row but the first is overwritten, which saves joining index 0 to a copy of the rest.
      initial: recordsOrigin ? repeated(before, rows) : unwritten(shape, value.dtype),
      row: recordsOrigin ? row : map('sub', row, first),
      value,
      when: every === 1 ? undefined : map('eq', map('mod', index, every), literal(0, 'int32')),
    };
  }

  /** Each element keeps its own first bad index, so that the members of a sweep stay independent. */
  #watch(value: Node, before: Node): Carry | undefined {
    const { start, checkFinite } = this.#stretch;
    if (!checkFinite || !isFloat(value.dtype)) return undefined;
    const first = variable(value.shape, 'int32');
    const unless = (values: Node, index: Node): Node =>
      map('where', map('isfinite', values), scalar(NEVER, 'int32'), index);
    return {
      variable: first,
      initial: start > 0 ? unless(before, scalar(start - 1, 'int32')) : filled(value.shape, NEVER, 'int32'),
      next: map('minimum', first, unless(value, this.#body.index)),
    };
  }
}
