import type { HostArray, RealDType } from './dtype.ts';
import type { OpName } from './ops/index.ts';
import type { Shape } from './shape.ts';

/** One immutable step of the label-free graph. Every node reads `inputs` alone, so one walk serves them all. */
export type Node =
  | DataNode
  | ScalarNode
  | LiteralNode
  | IotaNode
  | MapNode
  | CastNode
  | ViewNode
  | ReshapeNode
  | ConcatNode
  | GatherNode
  | ScatterNode
  | ReduceNode
  | ScanNode
  | ArgsortNode
  | VariableNode
  | LoopNode
  | ResultNode;

interface Base<Kind extends string> {
  readonly kind: Kind;
  readonly dtype: RealDType;
  readonly shape: Shape;
  readonly inputs: readonly Node[];
}

/** Values that exist already. Their identity is what the runtime caches on a device, and frees once collected. */
export interface Source {
  /** Absent where the values are on a device alone. Never written to. */
  readonly values?: HostArray;
}

export interface DataNode extends Base<'data'> {
  readonly source: Source;
}

/** A number passed to kernels at run time: changing it compiles nothing. */
export interface ScalarNode extends Base<'scalar'> {
  readonly value: number;
  /** It was written as a JS number in an operation, so it is nobody's param, and an equal one can stand for it. */
  readonly isOperand?: boolean;
}

/** A number compiled into kernels. For the library's own constants, never for a user's. */
export interface LiteralNode extends Base<'literal'> {
  readonly value: number;
  /** Nothing reads the value, so a backend need not write it anywhere. */
  readonly isUnread?: boolean;
}

/** 0, 1, 2... as int32, along one axis. */
export type IotaNode = Base<'iota'>;

/** An element-wise operation. Each input is 0-d, or has the result's rank with every length equal to it or 1. */
export interface MapNode extends Base<'map'> {
  readonly op: OpName;
}

export type CastNode = Base<'cast'>;

/** Along one axis of a view's input, the position read is `start + step * i`, where `i` runs along the view's `axis`. */
export interface AxisMap {
  /** An axis of the view, or -1 (with `step` 0) for one fixed position. */
  readonly axis: number;
  readonly start: number;
  readonly step: number;
  /** Positions past the end start again from 0. Then `step` is 1, and the view's axis is no longer than the input's. */
  readonly wraps: boolean;
}

/** A transpose, slice, broadcast, roll or diagonal: index arithmetic that copies nothing. */
export interface ViewNode extends Base<'view'> {
  /** One for each axis of the input. An axis of the view that none of them names is a broadcast. */
  readonly maps: readonly AxisMap[];
}

export type ReshapeNode = Base<'reshape'>;

export interface ConcatNode extends Base<'concat'> {
  readonly axis: number;
}

/**
 * `[source, positions, starts?]` of one rank: `source` read at int32 `positions` along `axis`. The other axes broadcast.
 * `starts` changes no value. It tells that the positions ascend: position `p` lies from `starts[p]` up to `starts[p + 1]`.
 */
export interface GatherNode extends Base<'gather'> {
  readonly axis: number;
}

/** `[values, positions, starts?]`, the transpose of a gather: zeros, with each value added at its position along `axis`. */
export interface ScatterNode extends Base<'scatter'> {
  readonly axis: number;
  /** In place of the sum, the greatest value that is not NaN, or NaN if there is none. For floats, and with no `starts`. */
  readonly isMax?: true;
}

export type Reduction = 'sum' | 'prod' | 'min' | 'max';

/** Drops `axes` (ascending). On bool, `min` is "all" and `max` is "any". */
export interface ReduceNode extends Base<'reduce'> {
  readonly op: Reduction;
  readonly axes: readonly number[];
  /** A NaN counts as the identity: 0, 1, Infinity or -Infinity. Otherwise it spreads. */
  readonly skipNaN: boolean;
}

/** Running sums or products, the current value included. */
export interface ScanNode extends Base<'scan'> {
  readonly op: 'sum' | 'prod';
  readonly axis: number;
}

/** The int32 positions that sort along `axis`: ascending, stable, NaN last. The planner may add the only ranks wanted. */
export interface ArgsortNode extends Base<'argsort'> {
  readonly axis: number;
}

/** A value that a loop supplies to its body. */
export type VariableNode = Base<'variable'>;

/** Has no value of its own; `ResultNode`s read it. `loop.ts` gives the order of its inputs. */
export interface LoopNode extends Base<'loop'> {
  readonly steps: number;
  readonly carryCount: number;
  /** The position of the carry that is the loop's `while`, if it has one. */
  readonly while?: number;
}

/** The final value of a loop's carry or tape; tapes are counted after carries. */
export interface ResultNode extends Base<'result'> {
  readonly position: number;
}
