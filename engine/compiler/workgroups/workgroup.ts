import { sizeOf } from '../../graph/index.ts';
import {
  allExprs,
  allOfKind,
  apply,
  type Buffer,
  type Expr,
  extentOf,
  newCounter,
  store,
  transform,
  unflatten,
  type Variable,
} from '../ir/index.ts';
import { finishKernel } from '../kernels/kernel.ts';
import type { Kernel } from '../plan.ts';

/** The most threads in a workgroup that every WebGPU device allows. */
export const GROUP_SIZE = 256;
/** The workgroup memory that every WebGPU device has, in 32-bit values. */
export const SHARED_VALUES = 4096;
/** Threads that run in step on most GPUs, and so should read neighbouring values. */
export const WARP = 32;

/** Work for every value of `item`, which the threads of a group share out. The next phase sees all that it stored. */
export interface Work {
  readonly kind: 'work';
  readonly item: Variable;
  readonly effects: readonly Expr[];
}

/** Phases that the whole group repeats. A `counter` without bounds runs through the steps that the launch asks for. */
export interface Rounds {
  readonly kind: 'rounds';
  readonly counter: Variable;
  readonly body: readonly Phase[];
}

export type Phase = Work | Rounds;

/** What each group of threads does together. */
export interface Workgroup {
  /** Tells the groups apart. */
  readonly group: Variable;
  /** The threads in each. */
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
  allPhases(phases).flatMap((phase) => (phase.kind === 'work' ? phase.effects : []));

export const valuesIn = (buffers: readonly Buffer[]): number => buffers.reduce((total, x) => total + x.length, 0);

/** Gives `undefined` if the group needs more memory than every device has. */
export function groupKernel(name: string, workgroup: Workgroup): GroupKernel | undefined {
  const { group, size, shared, registers = [], phases } = workgroup;
  // WGSL counts each variable in whole vec4s.
  if (valuesIn(shared) + 3 * shared.length > SHARED_VALUES) return undefined;
  const variables = allPhases(phases).map((phase) => (phase.kind === 'work' ? phase.item : phase.counter));
  const kernel = finishKernel({ name, counters: [group, ...variables], effects: effectsOf(phases) });
  const isOwn = (buffer: Buffer): boolean => shared.includes(buffer) || registers.includes(buffer);
  const outline = (list: readonly Phase[]): unknown[] =>
    list.map((phase) => (phase.kind === 'work' ? phase.effects.length : outline(phase.body)));
  const places = [shared, registers].map((own) => own.map((buffer) => [kernel.buffers.indexOf(buffer), buffer.length]));
  return {
    ...kernel,
    counters: [group],
    key: `${JSON.stringify([size, outline(phases), places])} ${kernel.key}`,
    buffers: kernel.buffers.filter((buffer) => !isOwn(buffer)),
    written: new Set([...kernel.written].filter((buffer) => !isOwn(buffer))),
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

export const loadsIn = (expr: Expr): Expr[] => allOfKind([expr], 'load');
export const powerOfTwoAbove = (n: number): number => 2 ** Math.max(0, Math.ceil(Math.log2(n)));
