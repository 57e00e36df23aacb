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
import { mapValues } from '../definition/definition.ts';
import type { Term } from '../definition/terms.ts';
import type { Call, WindowSize } from './scheme.ts';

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
  /** The reads that reach no stop of the stretch itself, and so are served from tables and not from windows. */
  readonly distant?: ReadonlyMap<Term, Distant>;
  /** The windows that are then left. By default those of the scheme. */
  sizeOf?(history: string): WindowSize;
}

/** The stops that one read needs, of which the first lies `lag` steps before the start. */
export interface Distant {
  readonly rows: Node;
  readonly lag: number;
  /** Its place among the call's dependencies. */
  readonly position: number;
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
  readonly tables: ReadonlyMap<Term, { readonly rows: Node; readonly lag: Node }>;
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
function bodyOf({ scheme }: Call, { computed, sizeOf, distant = new Map<Term, Distant>() }: Stretch): Body {
  const [index, start] = [variable([], 'int32'), variable([], 'int32')];
  const taken = map('sub', index, start);
  const slots = new Map(
    scheme.order.map((name): [string, Slot] => {
      const { axes, dtype } = scheme.layout(name);
      const { rows, isRing } = sizeOf?.(name) ?? scheme.layout(name);
      const recent = range(isRing ? 1 : rows).map(() => variable(axes.shape, dtype));
      const ring = isRing ? variable([rows, ...axes.shape], dtype) : undefined;
      return [name, { recent, ring, given: variable(axes.shape, dtype) }];
    }),
  );
  const tables = mapValues(distant, ({ rows }) => ({
    rows: variable(rows.shape, rows.dtype),
    lag: variable([], 'int32'),
  }));
  const slot = (name: string): Slot => slots.get(name) as Slot;
  const rowsAt = (name: string, lags: Node, read?: Term): [Node, Node] => {
    const table = tables.get(read as Term);
    if (table) return [table.rows, map('add', taken, map('sub', table.lag, lags))];
    const ring = slot(name).ring as Node;
    return [ring, wrapped(map('sub', taken, lags), ring)];
  };
  const valueAt = (name: string, lag: number, read?: Term): Node => {
    if (lag <= slot(name).recent.length) return slot(name).recent[lag - 1];
    const [rows, row] = rowsAt(name, scalar(lag, 'int32'), read);
    return take(rows, 0, row);
  };
  const isComputed = new Set(computed);
  const values = scheme.step({ index, valueAt, rowsAt }, (name) =>
    isComputed.has(name) ? undefined : slot(name).given,
  );
  return { index, start, taken, slots, tables, values };
}

/** Builds the loop for one member. Its outcomes are graphs of the scheme, to be bound with the `inner` replacements. */
export function stepThrough(call: Call, stretch: Stretch): { outcomes: Map<string, Outcome>; inner: Map<Node, Node> } {
  const { scheme, setting, dependencies } = call;
  const { computed, steps, distant = new Map<Term, Distant>() } = stretch;
  const shapes = [...distant.values()].map(({ rows, position }) => [position, rows.shape[0]]);
  const sizes = distant.size > 0 ? scheme.order.map((name) => stretch.sizeOf?.(name).rows) : [];
  const body = scheme.keep(`body ${JSON.stringify([computed, shapes, sizes])}`, () => bodyOf(call, stretch));
  const start = scalar(stretch.start, 'int32');
  const parts = new LoopParts(body, stretch);
  const inner = new Map<Node, Node>([[body.start, start]]);
  for (const [read, table] of body.tables) {
    const { rows, lag } = distant.get(read) as Distant;
    inner.set(table.rows, rows).set(table.lag, scalar(lag, 'int32'));
  }

  const isComputed = new Set(computed);
  const units = [...new Set(computed.map((name) => setting.system.unitOf(name)))];
  const read = units.flatMap((unit) => [
    ...scheme.historiesOf(unit),
    ...dependencies.of(unit).map(({ history }) => history),
  ]);
  const finishers = new Map<string, (results: Results) => Outcome>();
  for (const name of new Set([...computed, ...read])) {
    const isWatched = setting.checkFinite && setting.system.equations.has(name);
    const finish = parts.add(name, isComputed.has(name), isWatched);
    if (isComputed.has(name)) finishers.set(name, finish);
    else inner.set((body.slots.get(name) as Slot).given, take(stretch.given(name), 0, map('sub', body.index, start)));
  }

  const { carries, tapes } = parts;
  const ends = loop({ index: body.index, start, steps, carries, tapes });
  const results: Results = new Map([
    ...carries.map((carry, i): [Carry | Tape, Node] => [carry, ends.carries[i]]),
    ...tapes.map((tape, i): [Carry | Tape, Node] => [tape, ends.tapes[i]]),
  ]);
  const outcomes = new Map([...finishers].map(([name, finish]) => [name, finish(results)]));
  return { outcomes, inner };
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
  add(name: string, isComputed: boolean, isWatched: boolean): (results: Results) => Outcome {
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
    const watch = isComputed && isWatched ? this.#watch(value, carries[0].initial) : undefined;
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

  /** Each element keeps its own first bad index, so that the steps need no reduction. */
  #watch(value: Node, before: Node): Carry | undefined {
    const { start } = this.#stretch;
    if (!isFloat(value.dtype)) return undefined;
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
