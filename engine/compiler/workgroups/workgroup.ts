import { sizeOf } from '../../graph/index.ts';
import {
  allExprs,
  allOfKind,
  apply,
  type Buffer,
  costOfExpr,
  type Expr,
  extentOf,
  int,
  isBounded,
  load,
  newCounter,
  store,
  transform,
  unflatten,
  type Variable,
} from '../ir/index.ts';
import { finishKernel } from '../kernels/kernel.ts';
import { counterFinder } from '../kernels/trips.ts';
import type { Kernel } from '../plan.ts';
import type { Target } from '../target.ts';
import { isShuffle } from './subgroups.ts';

/** The most threads in a workgroup that every WebGPU device allows. */
export const GROUP_SIZE = 256;
/** The workgroup memory that every WebGPU device has, in 32-bit values. */
export const SHARED_VALUES = 4096;
/** Threads that run in step on most GPUs, and so should read neighbouring values. */
export const WARP = 32;

/** The instructions that a thread could have run while it waited at a barrier. */
const COST_OF_A_BARRIER = 20;

export interface GpuTarget extends Target {
  /** Threads that the device runs at once: fewer than this take as long as this many. */
  readonly width: number;
  /** So many neighbouring threads can read each other's values with no barrier. It is 1 without subgroups. */
  readonly subgroupSize: number;
  /** Whether the device has the bindings for all of a kernel's buffers. */
  canBind(kernel: Kernel): boolean;
}

/** Work for every value of `item`, which the threads of a group share out. The next phase sees all that it stored. */
export interface Work {
  readonly kind: 'work';
  readonly item: Variable;
  readonly effects: readonly Expr[];
  /** The instructions of one item, where its expressions would mislead. */
  readonly cost?: number;
}

/** Holds while an int32 in the group's memory lies from `least` to `most`. */
export interface Condition {
  readonly cell: Buffer;
  readonly least: number;
  readonly most: number;
}

/** Phases that the whole group repeats. A `counter` without bounds makes as many rounds as the launch asks for. */
export interface Rounds {
  readonly kind: 'rounds';
  readonly counter: Variable;
  readonly body: readonly Phase[];
  /** Tested before each round. With one round, this is an `if`. */
  readonly while?: Condition;
}

export type Phase = Work | Rounds;

/** What each group of threads does together. */
export interface Workgroup {
  /** Tells the groups apart. */
  readonly group: Variable;
  /** The threads in each. A group of 1 needs no barriers, and the backend packs many such into one of the device's. */
  readonly size: number;
  /** Buffers in workgroup memory: each group has its own. */
  readonly shared: readonly Buffer[];
  /** Buffers of one value, of which each thread has its own. Phases that use them have one item a thread. */
  readonly registers?: readonly Buffer[];
  readonly phases: readonly Phase[];
}

/** A kernel whose one counter runs over workgroups. Its `buffers` leave out those in the groups' own memory. */
export interface GroupKernel extends Kernel {
  readonly workgroup: Workgroup;
}

export const isGroupKernel = (kernel: Kernel): kernel is GroupKernel => 'workgroup' in kernel;

export function work(items: number, effectsAt: (item: Variable) => readonly Expr[]): Work {
  const item = newCounter(items);
  return { kind: 'work', item, effects: effectsAt(item) };
}

export function rounds(count: number, bodyAt: (counter: Variable) => readonly Phase[]): Rounds {
  const counter = newCounter(count);
  return { kind: 'rounds', counter, body: bodyAt(counter) };
}

/** Each phase, followed by those that it repeats. */
export const allPhases = (phases: readonly Phase[]): Phase[] =>
  phases.flatMap((phase) => (phase.kind === 'work' ? [phase] : [phase, ...allPhases(phase.body)]));

export const effectsOf = (phases: readonly Phase[]): Expr[] =>
  allPhases(phases).flatMap((phase) =>
    phase.kind === 'work' ? phase.effects : phase.while ? [load(phase.while.cell, int(0))] : [],
  );

/** The buffers that some phases read, and those that they write. */
export function accessesOf(phases: readonly Phase[]): { read: Set<Buffer>; written: Set<Buffer> } {
  const [read, written] = [new Set<Buffer>(), new Set<Buffer>()];
  for (const expr of allExprs(effectsOf(phases))) {
    if (expr.kind === 'load' || (expr.kind === 'store' && expr.adds)) read.add(expr.buffer);
    if (expr.kind === 'store') written.add(expr.buffer);
  }
  return { read, written };
}

/** About how many instructions the busiest of `size` threads runs, in one of the launch's rounds. */
export function depthOf(phases: readonly Phase[], size: number): number {
  const depths = phases.map((phase) => {
    if (phase.kind === 'rounds')
      return (isBounded(phase.counter) ? extentOf(phase.counter) : 1) * depthOf(phase.body, size);
    const turns = Math.ceil(extentOf(phase.item) / size);
    return turns * (phase.cost ?? costOfItem(phase)) + (size > 1 ? COST_OF_A_BARRIER : 0);
  });
  return depths.reduce((total, depth) => total + depth, 0);
}

function costOfItem({ effects }: Work): number {
  const exprs = allExprs(effects);
  const countersOf = counterFinder(exprs);
  const inner = new Set(exprs.flatMap((expr) => ('counter' in expr ? [expr.counter] : [])));
  const tripsOf = (expr: Expr): number => itemsOf(countersOf(expr).filter((counter) => inner.has(counter)));
  return exprs.reduce((total, expr) => total + (isShuffle(expr) ? 1 : costOfExpr(expr)) * tripsOf(expr), 0);
}

/** The values' worth of workgroup memory that a buffer takes. WGSL counts each variable in whole vec4s. */
export const roomFor = ({ length }: Buffer): number => 4 * Math.ceil(length / 4);

/** Gives `undefined` if the group needs more memory than every device has. */
export function groupKernel(name: string, workgroup: Workgroup): GroupKernel | undefined {
  const { group, size, shared, registers = [], phases } = workgroup;
  if (size > 1 && shared.reduce((total, buffer) => total + roomFor(buffer), 0) > SHARED_VALUES) return undefined;
  const variables = allPhases(phases).map((phase) => (phase.kind === 'work' ? phase.item : phase.counter));
  const kernel = finishKernel({ name, counters: [group, ...variables], effects: effectsOf(phases) });
  const own = new Set([...shared, ...registers]);
  const isOwn = (buffer: Buffer): boolean => own.has(buffer);
  const numbers = new Map(allExprs(kernel.effects).map((expr, i) => [expr, i]));
  const numberOf = (expr: Expr): number | undefined => numbers.get(expr);
  const outline = (list: readonly Phase[]): unknown[] =>
    list.map((phase) => {
      if (phase.kind === 'work') return phase.effects.map(numberOf);
      const test = phase.while && [kernel.buffers.indexOf(phase.while.cell), phase.while.least, phase.while.most];
      return { test, body: outline(phase.body) };
    });
  const places = [shared, registers].map((list) =>
    list.map((buffer) => [kernel.buffers.indexOf(buffer), buffer.length]),
  );
  return {
    ...kernel,
    counters: [group],
    key: `${JSON.stringify([size, outline(phases), places])} ${kernel.key}`,
    buffers: kernel.buffers.filter((buffer) => !isOwn(buffer)),
    written: new Set([...kernel.written].filter((buffer) => !isOwn(buffer))),
    cost: extentOf(group) * size * depthOf(phases, size),
    workgroup,
  };
}

export type Binding = readonly [Variable, Expr];

export const itemsOf = (counters: readonly Variable[]): number => sizeOf(counters.map(extentOf));

/** The counters' values at one of their items, counted in order. */
export function countersAt(counters: readonly Variable[], item: Expr): Binding[] {
  const index = unflatten(item, counters.map(extentOf));
  return counters.map((counter, i) => [counter, index[i]]);
}

/** A position that may lie past the end of an axis: whether it is inside, and a place that can be read either way. */
export function within(position: Expr, length: number): { isInside: Expr; place: Expr } {
  return { isInside: apply('lt', position, length), place: apply('minimum', position, length - 1) };
}

/** The same effects, with nothing stored unless `when` holds. */
export function onlyWhen(when: Expr, effects: readonly Expr[]): Expr[] {
  return transform(effects, (expr) => {
    if (expr.kind !== 'store') return expr;
    const [index, value, own] = expr.args;
    return store(expr.buffer, index, value, { when: apply('and', own, when), adds: expr.adds });
  });
}

/** Puts other expressions in the place of some, which may lie inside one another. */
export function exchange(roots: readonly Expr[], replacements: ReadonlyMap<Expr, Expr>): Expr[] {
  // The outermost go first: rebuilding round an inner one would make the outer a new object.
  const outermostFirst = allExprs(roots)
    .filter((expr) => replacements.has(expr))
    .reverse();
  return outermostFirst.reduce(
    (result, old) => transform(result, (expr) => (expr === old ? (replacements.get(old) as Expr) : expr)),
    [...roots],
  );
}

/** The same phases, with every expression put through `change`, as `transform` does. */
export function transformPhases(phases: readonly Phase[], change: (expr: Expr) => Expr): Phase[] {
  return phases.map((phase) =>
    phase.kind === 'work'
      ? { ...phase, effects: transform(phase.effects, change) }
      : { ...phase, body: transformPhases(phase.body, change) },
  );
}

export const loadsIn = (expr: Expr): Expr[] => allOfKind([expr], 'load');
export const powerOfTwoAbove = (n: number): number => 2 ** Math.max(0, Math.ceil(Math.log2(n)));
