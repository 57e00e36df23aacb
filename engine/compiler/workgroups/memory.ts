/** Finds room for the buffers of one member: in its group's fast memory as far as that goes, and the rest in storage. */

import type { RealDType } from '../../graph/index.ts';
import {
  allOfKind,
  type Buffer,
  castTo,
  type Expr,
  extentOf,
  knownValue,
  linear,
  load,
  newBuffer,
  store,
  type Variable,
} from '../ir/index.ts';
import { accessesOf, allPhases, type Phase, roomFor, SHARED_VALUES, transformPhases, work } from './workgroup.ts';

/** More than this in one thread's variables, and few threads fit on a core. */
const VALUES_IN_A_THREAD = 1024;

export interface MemberMemory {
  /** The buffers in fast memory. */
  readonly shared: readonly Buffer[];
  /** Fetches what the launch before left in storage, and puts it back for the next. */
  readonly restore: readonly Phase[];
  readonly save: readonly Phase[];
  /** The part of the member's values that found no room in fast memory. */
  readonly spilled: number;
  /** Phases that use the member's own buffers, as phases that use this memory. */
  place(phases: readonly Phase[]): Phase[];
}

/** `own` are the member's buffers, of which `pinned` must be in fast memory. There is a member for each `group`. */
export function memoryFor(
  phases: readonly Phase[],
  own: ReadonlySet<Buffer>,
  pinned: readonly Buffer[],
  { group, size }: { group: Variable; size: number },
): MemberMemory {
  const spans = temporariesIn(phases, own);
  for (const buffer of pinned) spans.delete(buffer);
  const slots = reusingSlots(spans);
  const used = new Set([...pinned, ...buffersIn(phases)]);
  const lasting = new Set([...used].filter((buffer) => own.has(buffer) && !spans.has(buffer)));
  const all = [...lasting, ...new Set(slots.values())];

  let room = size > 1 ? SHARED_VALUES : VALUES_IN_A_THREAD;
  const fast = new Set<Buffer>();
  for (const buffer of new Set([...pinned, ...all.toSorted((a, b) => a.length - b.length)])) {
    room -= size > 1 ? roomFor(buffer) : buffer.length;
    if (room >= 0 || pinned.includes(buffer)) fast.add(buffer);
  }
  const arena = new Arena(
    all.filter((buffer) => lasting.has(buffer) || !fast.has(buffer)),
    group,
    size,
  );

  const saved = [...lasting].filter((buffer) => fast.has(buffer));
  const copies = (copy: (buffer: Buffer, item: Expr) => Expr): Phase[] =>
    [...new Set(saved.map(({ length }) => length))].map((length) =>
      work(length, (item) => saved.filter((buffer) => buffer.length === length).map((buffer) => copy(buffer, item))),
    );
  const placed = (expr: Expr): Expr => {
    if (!('buffer' in expr) || !own.has(expr.buffer)) return expr;
    const buffer = slots.get(expr.buffer) ?? expr.buffer;
    const [index, value, when] = expr.args;
    if (expr.kind === 'load') return fast.has(buffer) ? load(buffer, index, value) : arena.load(buffer, index, value);
    const options = { when, adds: expr.adds };
    return fast.has(buffer) ? store(buffer, index, value, options) : arena.store(buffer, index, value, options);
  };
  const valuesIn = (buffers: Iterable<Buffer>): number => [...buffers].reduce((total, x) => total + x.length, 0);
  return {
    shared: [...fast],
    restore: copies((buffer, item) => store(buffer, item, arena.load(buffer, item))),
    save: copies((buffer, item) => arena.store(buffer, item, load(buffer, item))),
    spilled: 1 - valuesIn(fast) / valuesIn(all),
    place: (list) => transformPhases(list, placed),
  };
}

function buffersIn(phases: readonly Phase[]): Set<Buffer> {
  const { read, written } = accessesOf(phases);
  return new Set([...written, ...read]);
}

/** The first and last phase that use a buffer, counted through all the loops. */
type Span = [first: number, last: number];

/** The buffers that one body of phases fills and then reads, and that hold nothing from one of its rounds to the next. */
function temporariesIn(phases: readonly Phase[], own: ReadonlySet<Buffer>): Map<Buffer, Span> {
  const spans = new Map<Buffer, Span>();
  const homes = new Map<Buffer, readonly Phase[] | undefined>();
  const numbers = new Map(allPhases(phases).map((phase, i) => [phase, i]));
  const counters = new Set([...numbers.keys()].flatMap((phase) => (phase.kind === 'rounds' ? [phase.counter] : [])));
  const moves = (index: Expr): boolean =>
    index.free.some((x) => counters.has(x)) || allOfKind([index], 'load').length > 0;
  const visit = (body: readonly Phase[], around: readonly (readonly Phase[])[], top: readonly Phase[]): void => {
    for (const phase of body) {
      if (phase.kind === 'rounds') {
        visit(phase.body, [...around, body], [...top, phase]);
        continue;
      }
      const { read } = accessesOf([phase]);
      // What is written only in part, as a tape is, keeps its other values.
      const patched = allOfKind(phase.effects, 'store')
        .filter(({ args: [index, , when] }) => knownValue(when) !== 1 || moves(index))
        .map(({ buffer }) => buffer);
      const number = numbers.get(phase) as number;
      for (const buffer of buffersIn([phase])) {
        if (!own.has(buffer)) continue;
        if (!homes.has(buffer)) homes.set(buffer, read.has(buffer) || patched.includes(buffer) ? undefined : body);
        const home = homes.get(buffer);
        // Inside an inner loop, the buffer is needed until that loop's end.
        const inner = home && top[around.indexOf(home)];
        if (home !== body && !inner) homes.set(buffer, undefined);
        const last = inner ? (numbers.get(inner) as number) + allPhases([inner]).length : number;
        spans.set(buffer, [spans.get(buffer)?.[0] ?? number, last]);
      }
    }
  };
  visit(phases, [], []);
  return new Map([...spans].filter(([buffer]) => homes.get(buffer)));
}

/** For each temporary, the buffer whose memory it uses: one that is finished with, if there is one of its size. */
function reusingSlots(spans: ReadonlyMap<Buffer, Span>): Map<Buffer, Buffer> {
  const slots = new Map<Buffer, Buffer>();
  const busyUntil = new Map<string, Map<Buffer, number>>();
  for (const [buffer, [first, last]] of spans) {
    const kind = `${buffer.dtype} ${buffer.length}`;
    const alike = busyUntil.get(kind) ?? new Map<Buffer, number>();
    const slot = [...alike].find(([, until]) => until < first)?.[0] ?? buffer;
    busyUntil.set(kind, alike.set(slot, last));
    slots.set(buffer, slot);
  }
  return slots;
}

/** Some buffers of every member, in one buffer of storage for floats and one for the rest. */
class Arena {
  readonly #places = new Map<Buffer, { all: Buffer; at(index: Expr): Expr }>();

  constructor(buffers: readonly Buffer[], group: Variable, size: number) {
    const heldAs = ({ dtype }: Buffer): RealDType => (dtype === 'bool' ? 'int32' : dtype);
    for (const dtype of new Set(buffers.map(heldAs))) {
      const alike = buffers.filter((buffer) => heldAs(buffer) === dtype);
      const length = alike.reduce((total, buffer) => total + buffer.length, 0);
      const all = newBuffer(dtype, length * extentOf(group));
      // Neighbouring threads get neighbouring values: those of one member, or the same value of several.
      const [along, across] = size > 1 ? [1, length] : [extentOf(group), 1];
      let start = 0;
      for (const buffer of alike) {
        const offset = start * along;
        const terms = (index: Expr) => [[index, along] as const, [group, across] as const];
        this.#places.set(buffer, { all, at: (index) => linear(terms(index), offset) });
        start += buffer.length;
      }
    }
  }

  load(buffer: Buffer, index: Expr, after?: Expr): Expr {
    const { all, at } = this.#placeOf(buffer);
    return castTo(load(all, at(index), after), buffer.dtype);
  }

  store(buffer: Buffer, index: Expr, value: Expr, options?: Parameters<typeof store>[3]): Expr {
    const { all, at } = this.#placeOf(buffer);
    return store(all, at(index), castTo(value, all.dtype), options);
  }

  #placeOf(buffer: Buffer): { all: Buffer; at(index: Expr): Expr } {
    return this.#places.get(buffer) as { all: Buffer; at(index: Expr): Expr };
  }
}
