import { type Blocks, type Buffer, costOf, type Kernel, type Repeat, type Step } from '../../../compiler/index.ts';
import { range } from '../../../graph/index.ts';
import { get, i32, set } from '../codegen/frame.ts';
import { type Instructions, instruction, type WasmFunction } from '../codegen/module.ts';
import {
  BLOCK,
  BLOCK_COUNT,
  bytesOf,
  CLAIMING,
  FINISHED,
  FIRST_FRAME,
  type FrameLayout,
  NEXT_BLOCK,
  paddedBytesOf,
  STATE,
} from './layout.ts';

/** The functions of one kernel, by their indices. Each takes the frame, `step` and `count`. */
export interface Entries {
  readonly run: number;
  readonly speculate?: number;
}

const [HEADER, FRAME, FUEL, AT, COUNT, CURSOR] = range(6);
const COST_OF_A_CALL = 8;
/** A kernel that holds its own loop makes about this much work in one call. */
const COST_OF_A_SLICE = 100_000;
const MOST_BYTES_INLINE = 512;

const load = (offset: number, type = 'i32'): Instructions => [get(FRAME), instruction(`${type}.load`, offset)];
const store = (offset: number, value: Instructions, type = 'i32'): Instructions => [
  [get(FRAME), value],
  instruction(`${type}.store`, offset),
];

/** The code of one state. `to` gives the depth of the branch that leads to a later state, or to the dispatch. */
type Piece = (to: (state?: number) => number) => Instructions;

/**
 * `resume(header, frame, fuel)`: takes blocks through the loop until none is left or the fuel is spent. It is a
 * coroutine, written as a state machine with a state for the head of each loop and for what follows it.
 */
export function driverOf(loop: Repeat, layout: FrameLayout, entries: ReadonlyMap<Kernel, Entries>): WasmFunction {
  const states: Piece[][] = [[]];
  const add = (piece: Piece): unknown => states[states.length - 1].push(piece);
  const begin = (): number => states.push([]) - 1;
  const backTo = (state: number, cost: Instructions): Piece => {
    const spend = [get(FUEL), cost, 'i32.sub', set(FUEL), get(FUEL), i32(0), 'i32.gt_s'];
    return (to) => [i32(state), set(AT), spend, instruction('br_if', to()), store(STATE, get(AT)), 'return'];
  };
  const callOf = (kernel: Kernel, step: Instructions, count: Instructions): Instructions => {
    const { run, speculate } = entries.get(kernel) as Entries;
    const call = (index: number): Instructions => [get(FRAME), step, count, instruction('call', index)];
    if (speculate === undefined) return call(run);
    const flag = layout.flags.get(kernel) as number;
    return [load(flag), 'i32.eqz', 'if', store(flag, call(speculate)), 'end', load(flag), 'if', call(run), 'end'];
  };

  const perform = (steps: readonly Step[], step: Instructions, count = i32(1)): void => {
    for (const each of steps) {
      if (each.kind === 'launch') add(() => callOf(each.kernel, step, count));
      else repeat(each);
    }
  };
  const repeat = (each: Repeat): void => {
    const counter = layout.counters.get(each) as number;
    const cost = costOfLaunches(each.body);
    add(() => store(counter, i32(0)));
    const head = begin();
    let exit = head;
    add((to) => [load(counter), load(counter + 4), 'i32.ge_s', instruction('br_if', to(exit))]);
    const flags = each.while;
    if (flags) add((to) => [isAnyTrue(flags, layout), 'i32.eqz', instruction('br_if', to(exit))]);
    const count = each.isInKernel ? get(COUNT) : i32(1);
    if (each.isInKernel) {
      const [left, most] = [[load(counter + 4), load(counter), 'i32.sub'], i32(Math.ceil(COST_OF_A_SLICE / cost))];
      add(() => [left, most, left, most, 'i32.lt_s', 'select', set(COUNT)]);
    }
    perform(each.body, load(counter), count);
    add(() => [handOn(each, layout), trade(each, layout), store(counter, [load(counter), count, 'i32.add'])]);
    add(backTo(head, [i32(cost), count, 'i32.mul']));
    exit = begin();
  };

  const { enter, leave } = loop.blocks as Blocks;
  add(() => [
    store(BLOCK, [get(HEADER), i32(1), instruction('i32.atomic.rmw.add', NEXT_BLOCK)]),
    [load(BLOCK), get(HEADER), instruction('i32.load', BLOCK_COUNT), 'i32.ge_s'],
    ['if', store(STATE, i32(FINISHED)), 'return', 'end'],
  ]);
  perform(enter, i32(0));
  repeat(loop);
  perform(leave, i32(0));
  add(backTo(CLAIMING, i32(costOfLaunches([...enter, ...leave]))));

  const body = [
    [load(STATE), set(AT), get(AT), i32(FINISHED), 'i32.eq', 'if', 'return', 'end'],
    ['loop', states.map(() => 'block'), get(AT), instruction('br_table', ...range(states.length))],
    states.map((pieces, at) => ['end', pieces.map((piece) => piece((state = states.length) => state - at - 1))]),
    'end',
  ];
  return { name: 'resume', parameters: ['i32', 'i32', 'i32'], results: [], locals: ['i32', 'i32', 'i32'], body };
}

/** A `KernelFunction` whose tasks are frames. Its `step` is the address of the header, and its `count` the fuel. */
export function entryOf(layout: FrameLayout, driver: number): WasmFunction {
  const [from, to, header, fuel] = range(4);
  const frame = [get(header), i32(FIRST_FRAME), 'i32.add', get(from), i32(layout.bytes), 'i32.mul', 'i32.add'];
  const body = [
    ['block', 'loop', get(from), get(to), 'i32.ge_s', instruction('br_if', 1)],
    [get(header), frame, get(fuel), instruction('call', driver)],
    [get(from), i32(1), 'i32.add', set(from), instruction('br', 0), 'end', 'end'],
  ];
  return { name: 'run', isExported: true, parameters: ['i32', 'i32', 'i32', 'i32'], results: [], locals: [], body };
}

/** Inner loops pay for themselves. */
function costOfLaunches(steps: readonly Step[]): number {
  const launches = steps.filter((step) => step.kind === 'launch');
  return Math.ceil(Math.min(2 ** 30, costOf(launches) + COST_OF_A_CALL * (launches.length + 1)));
}

/** Runs `body` with the cursor at the frame's address plus 0, `stride`, and so on up to `bytes`. */
function walking(bytes: number, stride: number, body: Instructions): Instructions {
  const goesOn = [get(CURSOR), get(FRAME), 'i32.sub', i32(bytes), 'i32.lt_u'];
  const advance = [get(CURSOR), i32(stride), 'i32.add', set(CURSOR)];
  return [get(FRAME), set(CURSOR), 'loop', body, advance, goesOn, instruction('br_if', 0), 'end'];
}

function isAnyTrue(flags: Buffer, { offsets }: FrameLayout): Instructions {
  const start = offsets.get(flags) as number;
  if (flags.length <= 16) return [i32(0), range(flags.length).map((i) => [load(start + 4 * i), 'i32.or'])];
  const gather = [get(COUNT), get(CURSOR), instruction('i32.load', start), 'i32.or', set(COUNT)];
  return [i32(0), set(COUNT), walking(bytesOf(flags), 4, gather), get(COUNT)];
}

function trade({ swaps }: Repeat, { addresses, traded }: FrameLayout): Instructions {
  return swaps
    .filter(([current]) => traded.has(current))
    .map((pair) => {
      const [a, b] = pair.map((buffer) => addresses.get(buffer) as number);
      return [load(a), set(CURSOR), store(a, load(b)), store(b, get(CURSOR))];
    });
}

/** Copies each small carry's next value over its current one, since their places are fixed. */
function handOn({ swaps }: Repeat, { offsets }: FrameLayout): Instructions {
  const moves = swaps
    .filter(([current, next]) => current !== next && offsets.has(current))
    .map(([current, next]) => ({ to: offsets.get(current) as number, from: offsets.get(next) as number, next }));
  const isShort = moves.reduce((bytes, { next }) => bytes + bytesOf(next), 0) <= MOST_BYTES_INLINE;
  const runs: { to: number; from: number; bytes: number }[] = [];
  for (const { to, from, next } of moves) {
    const last = runs.at(-1);
    if (isShort) runs.push({ to, from, bytes: bytesOf(next) > 8 ? paddedBytesOf(next) : bytesOf(next) });
    else if (last && last.to + last.bytes === to && last.from + last.bytes === from) last.bytes += paddedBytesOf(next);
    else runs.push({ to, from, bytes: paddedBytesOf(next) });
  }
  return runs.map(({ to, from, bytes }) => {
    const move = (base: number, at: number, type = 'v128'): Instructions => [
      [get(base), get(base), instruction(`${type}.load`, from + at)],
      instruction(`${type}.store`, to + at),
    ];
    const looped = bytes > MOST_BYTES_INLINE ? bytes - (bytes % 64) : 0;
    const line = range(4).map((i) => move(CURSOR, 16 * i));
    const vectors = range(Math.floor((bytes - looped) / 16)).map((i) => move(FRAME, looped + 16 * i));
    const rest = bytes % 16;
    return [
      looped > 0 ? walking(looped, 64, line) : [],
      vectors,
      rest > 0 ? move(FRAME, bytes - rest, rest === 4 ? 'i32' : 'f64') : [],
    ];
  });
}
