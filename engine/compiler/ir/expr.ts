import { convert, type Primitive, type RealDType, type Reduction } from '../../graph/index.ts';

/** Flat values that kernels read and write. A backend gives each one memory for as long as the plan needs it. */
export interface Buffer {
  readonly id: number;
  readonly dtype: RealDType;
  readonly length: number;
}

/**
 * Beside the kernel language's primitives: `cast`; `exact` and `defined`, which report an int64 past 2^53 and a NaN; and
 * for indices that are not negative, `remainder(x, n)` and `wrap(x, n)`, its cheap form for x below 2n.
 */
export type Operation = Primitive | 'cast' | 'exact' | 'defined' | 'remainder' | 'wrap';

/** A `Routine` for one set of argument dtypes. */
export interface Subroutine {
  readonly name: string;
  readonly parameters: readonly Variable[];
  readonly result: Expr;
  /** Its parameters and its result have a value for each SIMD lane. */
  readonly isVector?: boolean;
}

/** What tells one kind of expression from another, with the meaning of its `args`. */
export type Detail =
  | { kind: 'constant'; value: number }
  /** One of the program's run-time numbers. */
  | { kind: 'scalar'; slot: number }
  /** A number that comes with each launch, such as the step. */
  | { kind: 'argument'; name: string }
  /** A loop's counter or state, or a subroutine's parameter. */
  | { kind: 'variable' }
  /** `offset` plus the sum of `factors[i] * args[i]`, in int32. */
  | { kind: 'linear'; factors: readonly number[]; offset: number }
  | { kind: 'op'; op: Operation }
  /** `[index, after?]`. Where the kernel also writes the buffer, `after` is the counter of the loop that does. */
  | { kind: 'load'; buffer: Buffer }
  /** `[index, value, when]`. */
  | { kind: 'store'; buffer: Buffer; adds: boolean }
  /** `[term]`, over all the values of `counter`, in any order. */
  | { kind: 'reduce'; op: Reduction; counter: Variable }
  /** `[term]`, over the SIMD lanes. */
  | { kind: 'across'; op: Reduction }
  /** `[when, otherwise, ...arguments]`. */
  | { kind: 'call'; routine: Subroutine }
  /** See `loopParts`. */
  | { kind: 'loop'; counter: Variable; variables: readonly Variable[] }
  /** `[loop]`: what one of its variables holds at the end. */
  | { kind: 'final'; position: number };

interface Facts {
  readonly id: number;
  readonly dtype: RealDType;
  readonly args: readonly Expr[];
  /** The variables that the value depends on. It can be computed wherever they are all known. */
  readonly free: readonly Variable[];
  /** Bounds of an int32; infinite where nothing is known. */
  readonly min: number;
  readonly max: number;
}

/** One number or effect inside a kernel. Equal expressions are one object, so common work is shared as it is built. */
export type Expr = Readonly<Detail> & Facts;
export type ExprOf<Kind extends Detail['kind']> = Extract<Expr, { kind: Kind }>;
export type Variable = ExprOf<'variable'>;
export type Bounds = readonly [min: number, max: number];

const UNBOUNDED: Bounds = [-Infinity, Infinity];
const NONE: readonly never[] = [];

type Key = string | number;
interface Entry {
  readonly key: Key;
  readonly expr: Expr;
  /** Another with the same hash. */
  readonly next: Entry | undefined;
}

const interned = new Map<number, Entry>();
let nextId = 0;

/**
 * Forgetting is safe: at worst, some work is not shared. Each kernel starts afresh, so that its terms are numbered
 * alike whatever was compiled before it.
 */
export function forgetExpressions(): void {
  interned.clear();
}

/** `key` must tell `detail` from every other of its kind. */
export function intern(detail: Detail, key: Key, dtype: RealDType, args: readonly Expr[], bounds = UNBOUNDED): Expr {
  const { kind } = detail;
  const hash = hashOf(key, args);
  const first = interned.get(hash);
  for (let entry = first; entry; entry = entry.next) {
    const { expr } = entry;
    if (Object.is(entry.key, key) && expr.kind === kind && expr.dtype === dtype && areSame(expr.args, args))
      return expr;
  }
  const isInt32 = bounds[0] >= -(2 ** 31) && bounds[1] < 2 ** 31;
  const [min, max] = [isInt32 ? bounds[0] : -Infinity, isInt32 ? bounds[1] : Infinity];
  const expr: Expr = Object.assign({ kind, id: nextId++, dtype, args, free: freeIn(detail, args), min, max }, detail);
  interned.set(hash, { key, expr, next: first });
  return expr;
}

/** Most of a large model's compile time is spent here, and keys of text made it several times slower. */
function hashOf(key: Key, args: readonly Expr[]): number {
  let hash = typeof key === 'number' ? key ^ (key * 2 ** 20) : 0;
  if (typeof key === 'string') for (let i = 0; i < key.length; i++) hash = (31 * hash + key.charCodeAt(i)) | 0;
  for (let i = 0; i < args.length; i++) hash = (Math.imul(hash, 0x9e3779b1) + args[i].id) | 0;
  return hash & (2 ** 30 - 1);
}

const areSame = (a: readonly Expr[], b: readonly Expr[]): boolean =>
  a.length === b.length && a.every((x, i) => x === b[i]);

function freeIn(detail: Detail, args: readonly Expr[]): readonly Variable[] {
  let free: readonly Variable[] = NONE;
  for (const arg of args) {
    if (free.length === 0) free = arg.free;
    else if (arg.free !== free && arg.free.some((x) => !free.includes(x))) free = [...new Set([...free, ...arg.free])];
  }
  if (detail.kind === 'across') return free.filter((x) => x !== LANE);
  if (detail.kind === 'reduce') return free.filter((x) => x !== detail.counter);
  if (detail.kind === 'loop') return free.filter((x) => x !== detail.counter && !detail.variables.includes(x));
  return free;
}

export function newBuffer(dtype: RealDType, length: number): Buffer {
  return { id: nextId++, dtype, length };
}

export function newVariable(dtype: RealDType, [min, max]: Bounds = UNBOUNDED): Variable {
  const free: Variable[] = [];
  const variable: Variable = { kind: 'variable', id: nextId++, dtype, args: [], free, min, max };
  free.push(variable);
  return variable;
}

/** A variable that runs from 0 up to `extent`, which it doesn't reach. */
export const newCounter = (extent: number): Variable => newVariable('int32', [0, extent - 1]);
export const extentOf = (counter: Variable): number => counter.max + 1;

export function constant(number: number, dtype: RealDType): Expr {
  const value = dtype === 'int64' ? number : dtype === 'int32' ? number | 0 : convert(number, dtype);
  return intern({ kind: 'constant', value }, value, dtype, NONE, dtype === 'int32' ? [value, value] : UNBOUNDED);
}

export const int = (value: number): Expr => constant(value, 'int32');
export const truth = (holds: boolean): Expr => constant(+holds, 'bool');
export const knownValue = (expr: Expr): number | undefined => (expr.kind === 'constant' ? expr.value : undefined);
export const isBounded = (expr: Expr): boolean => expr.max !== Infinity;

export const scalarAt = (slot: number, dtype: RealDType): Expr => intern({ kind: 'scalar', slot }, slot, dtype, NONE);

export function argument(name: string, bounds = UNBOUNDED): Expr {
  return intern({ kind: 'argument', name }, bounds === UNBOUNDED ? name : `${name} ${bounds}`, 'int32', NONE, bounds);
}

/** How many steps the innermost `Repeat` has made before this launch. */
export const stepsDone = (): Expr => argument('step');
/** How many steps a kernel that holds its own time loop makes in this launch. */
export const stepsToMake = (): Expr => argument('count');

export const LANES = 4;
/** The position within a SIMD vector. Whatever depends on it is a vector. */
export const LANE = newCounter(LANES);
