/** The time loop: any stretch of steps of any of a model's histories, as one `loop` node. */
import {
  append,
  type Carry,
  concat,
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
import { packScalars } from '../../graph/pack.ts';
import { type Body, bodyOf, type Distant, type Extent, type Slot, wrapped } from './body.ts';
import type { Call } from './call.ts';
import { worthPacking } from './packing.ts';
import { asRow, repeated } from './rows.ts';

/** The index that stands for "never" in a search for the first value that is not finite. */
export const NEVER = 2 ** 31 - 1;

export interface Stretch extends Extent {
  /** The index of the first step. */
  readonly start: number;
  /** 0-d int32: stands for it in the graph, which then serves any start that records as many rows. */
  readonly first: Node;
  readonly steps: number;
  /** The rows of a history's window, ending at `start - 1`. */
  window(history: string): Node;
  /** The values from `start` on of a history that is read but not computed. */
  given(history: string): Node;
  /** How far apart the recorded stops of a history are, if any are. */
  every(history: string): number | undefined;
  /** Whether recordings begin with index 0, which is then the last row of each window. */
  readonly recordsOrigin?: boolean;
}

export interface Outcome {
  readonly last: Node;
  window(): Node;
  readonly recorded?: Node;
  /** 0-d int32: the first index at which a value was not finite, or `NEVER`. */
  readonly firstNonFinite?: Node;
}

/** How many of a stretch's indices are multiples of `every`. */
export const rowsRecorded = ({ start, steps }: Pick<Stretch, 'start' | 'steps'>, every: number): number =>
  Math.floor((start + steps - 1) / every) + 1 - Math.ceil(start / every);

/** Builds the loop for one member. Its outcomes are graphs of the scheme, to be bound with the `inner` replacements. */
export function stepThrough(call: Call, stretch: Stretch): { outcomes: Map<string, Outcome>; inner: Map<Node, Node> } {
  const { scheme, setting, dependencies } = call;
  const { computed, steps, distant = new Map() } = stretch;
  const body = bodyOf(call, stretch);
  const start = stretch.first;
  const inner = new Map<Node, Node>([[body.start, start]]);
  for (const [read, table] of body.tables) {
    const { rows, lag } = distant.get(read) as Distant;
    inner.set(table.rows, rows).set(table.lag, scalar(lag, 'int32'));
  }

  const units = [...new Set(computed.map((name) => setting.system.unitOf(name)))];
  const read = units.flatMap((unit) => [
    ...scheme.historiesOf(unit),
    ...dependencies.of(unit).map(({ history }) => history),
  ]);
  const parts = new LoopParts(body, stretch);
  const names = [...new Set([...computed, ...read])];
  parts.carry(names);
  for (const name of names.slice(computed.length)) {
    inner.set((body.slots.get(name) as Slot).given, take(stretch.given(name), 0, map('sub', body.index, start)));
  }
  parts.record(computed, setting.isDifferentiated);
  if (setting.checkFinite) parts.watch(computed.filter((name) => setting.system.equations.has(name)));

  const { carries, tapes } = parts;
  const ends = loop({ index: body.index, start, steps, carries, tapes });
  const results: Results = new Map([
    ...carries.map((carry, i): [Carry | Tape, Node] => [carry, ends.carries[i]]),
    ...tapes.map((tape, i): [Carry | Tape, Node] => [tape, ends.tapes[i]]),
  ]);
  return { outcomes: new Map(computed.map((name) => [name, parts.outcomeOf(name, results)])), inner };
}

type Results = ReadonlyMap<Carry | Tape | undefined, Node>;

/** The parts of the loop that serve one history. Where it shares one with others, it has a `place` in it. */
interface Parts {
  /** Its value at the stop before the first step. */
  readonly before: Node;
  readonly recent: readonly Carry[];
  readonly place?: number;
  readonly ring?: Tape;
  recording?: { readonly tape: Tape; readonly place?: number };
  watch?: Carry;
}

/** Gathers the carries and tapes of one loop. */
class LoopParts {
  readonly carries: Carry[] = [];
  readonly tapes: Tape[] = [];
  readonly #body: Body;
  readonly #stretch: Stretch;
  readonly #parts = new Map<string, Parts>();

  constructor(body: Body, stretch: Stretch) {
    this.#body = body;
    this.#stretch = stretch;
  }

  #of(name: string): Parts {
    return this.#parts.get(name) as Parts;
  }

  #valueOf(name: string): Node {
    return this.#body.values.get(name) as Node;
  }

  /** Hands the windows of some histories from step to step. */
  carry(names: readonly string[]): void {
    const { pack, slots, taken } = this.#body;
    if (pack) {
      const befores = pack.names.map((name) => pick(this.#stretch.window(name), 0, 0));
      const carry = { variable: pack.variable, initial: packScalars(befores), next: pack.next };
      this.carries.push(carry);
      for (const [place, name] of pack.names.entries())
        this.#parts.set(name, { before: befores[place], recent: [carry], place });
    }
    for (const name of names.filter((each) => !this.#parts.has(each))) {
      const slot = slots.get(name) as Slot;
      const [value, window] = [this.#valueOf(name), this.#stretch.window(name)];
      const recent = slot.recent.map((held, i) => ({
        variable: held as VariableNode,
        initial: pick(window, 0, window.shape[0] - 1 - i),
        next: i === 0 ? value : slot.recent[i - 1],
      }));
      const ring = slot.ring && { variable: slot.ring, initial: window, row: wrapped(taken, slot.ring), value };
      this.carries.push(...recent);
      if (ring) this.tapes.push(ring);
      this.#parts.set(name, { before: recent[0].initial, recent, ring });
    }
  }

  /** Many scalars may share a tape. A gradient is better off with one for each, as it keeps only those that it reads. */
  record(names: readonly string[], isDifferentiated: boolean): void {
    const groups = new Map<string, string[]>();
    for (const name of names) {
      const [every, { shape, dtype }] = [this.#stretch.every(name), this.#valueOf(name)];
      if (every) append(groups, `${every} ${dtype} ${shape.length}`, name);
    }
    for (const group of groups.values()) {
      const every = this.#stretch.every(group[0]) as number;
      const shared = worthPacking(group, (name) => !isDifferentiated && this.#valueOf(name).shape.length === 0);
      const packed = (nodeOf: (name: string) => Node): Node => packScalars(shared.map(nodeOf));
      const common =
        shared.length > 0
          ? this.#recording(
              every,
              packed((name) => this.#valueOf(name)),
              packed((name) => this.#of(name).before),
            )
          : undefined;
      for (const [place, name] of group.entries()) {
        const tape = shared.length > 0 ? common : this.#recording(every, this.#valueOf(name), this.#of(name).before);
        this.#of(name).recording = tape && { tape, place: common && place };
      }
    }
  }

  watch(names: readonly string[]): void {
    for (const name of names) this.#of(name).watch = this.#watch(this.#valueOf(name), this.#of(name).before);
  }

  outcomeOf(name: string, results: Results): Outcome {
    const { recent, place, ring, recording, watch } = this.#of(name);
    const part = (whole: Node | undefined, at: number | undefined): Node =>
      at === undefined ? (whole as Node) : pick(whole as Node, (whole as Node).shape.length - 1, at);
    const ends = recent.map((carry) => part(results.get(carry), place));
    const [ringEnd, watched] = [results.get(ring), results.get(watch)];
    const unwound = (rows: Node): Node =>
      take(rows, 0, wrapped(map('add', iota(rows.shape[0]), this.#stretch.steps), rows));
    return {
      last: ends[0],
      window: () => (ringEnd ? unwound(ringEnd) : concat(ends.map(asRow).reverse(), 0)),
      recorded: recording && part(results.get(recording.tape), recording.place),
      firstNonFinite: watched && reduce('min', watched, range(watched.shape.length)),
    };
  }

  #recording(every: number, value: Node, before: Node): Tape | undefined {
    const { first, recordsOrigin } = this.#stretch;
    const rows = rowsRecorded(this.#stretch, every) + (recordsOrigin ? 1 : 0);
    const skipped = every === 1 ? first : map('floorDiv', map('add', first, every - 1), every);
    if (rows <= 0) return undefined;
    const { index } = this.#body;
    const shape = [rows, ...value.shape];
    const row = every === 1 ? index : map('floorDiv', index, every);
    const tape = {
      variable: variable(shape, value.dtype),
      // Every row but the first is overwritten, which saves joining index 0 to a copy of the rest.
      initial: recordsOrigin ? repeated(before, rows) : unwritten(shape, value.dtype),
      row: recordsOrigin ? row : map('sub', row, skipped),
      value,
      when: every === 1 ? undefined : map('eq', map('mod', index, every), literal(0, 'int32')),
    };
    this.tapes.push(tape);
    return tape;
  }

  /** Each element keeps its own first bad index, so that the steps need no reduction. */
  #watch(value: Node, before: Node): Carry | undefined {
    const previous = map('sub', this.#stretch.first, literal(1, 'int32'));
    if (!isFloat(value.dtype)) return undefined;
    const first = variable(value.shape, 'int32');
    const unless = (values: Node, index: Node): Node =>
      map('where', map('isfinite', values), scalar(NEVER, 'int32'), index);
    const carry = {
      variable: first,
      initial: unless(before, map('where', map('lt', previous, literal(0, 'int32')), scalar(NEVER, 'int32'), previous)),
      next: map('minimum', first, unless(value, this.#body.index)),
    };
    this.carries.push(carry);
    return carry;
  }
}
