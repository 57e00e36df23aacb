/** One step of the time loop, on variables that stand for what the earlier steps left. */

import {
  literal,
  map,
  type Node,
  pick,
  range,
  scalar,
  substitute,
  take,
  type VariableNode,
  variable,
} from '../../graph/index.ts';
import { packScalars } from '../../graph/pack.ts';
import { mapValues } from '../definition/definition.ts';
import type { Term } from '../definition/terms.ts';
import type { Call } from './call.ts';
import { worthPacking } from './packing.ts';
import type { WindowSize } from './scheme.ts';
import { stepOf } from './step.ts';

/** What a step computes, and where it finds what it reads. */
export interface Extent {
  readonly computed: readonly string[];
  /** The reads that reach no stop of the loop itself, and so are served from tables and not from windows. */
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

/** What stands for one history. */
export interface Slot {
  /** Its values at the lags 1, 2... They are variables, unless it is packed. */
  readonly recent: readonly Node[];
  readonly ring?: VariableNode;
  /** Its value at this step, where that is not computed. */
  readonly given: VariableNode;
}

export interface Body {
  readonly index: VariableNode;
  readonly start: VariableNode;
  /** The steps taken so far. Rings count their rows by it, so that a window enters the loop as it is. */
  readonly taken: Node;
  readonly slots: ReadonlyMap<string, Slot>;
  readonly tables: ReadonlyMap<Term, { readonly rows: Node; readonly lag: Node }>;
  /** The scalars that are handed on as one vector. */
  readonly pack?: { readonly names: readonly string[]; readonly variable: VariableNode; readonly next: Node };
  readonly values: ReadonlyMap<string, Node>;
}

export const wrapped = (position: Node, ring: Node): Node => map('and', position, literal(ring.shape[0] - 1, 'int32'));

export function bodyOf(call: Call, extent: Extent): Body {
  const { scheme, setting } = call;
  const tables = [...(extent.distant?.values() ?? [])].map(({ rows, position }) => [position, rows.shape[0]]);
  const sizes = tables.length > 0 ? scheme.order.map((name) => extent.sizeOf?.(name).rows) : [];
  // In one vector, every draw would seem to depend on every param, and a gradient would be refused.
  const mayPack = !setting.isDifferentiated || setting.numberings.size === 0;
  const key = `body ${JSON.stringify([extent.computed, tables, sizes, mayPack])}`;
  return scheme.keep(key, () => traceBody(call, extent, mayPack));
}

function traceBody({ scheme, dependencies }: Call, extent: Extent, mayPack: boolean): Body {
  const { computed, sizeOf = (name: string) => scheme.layout(name), distant = new Map<Term, Distant>() } = extent;
  const [index, start] = [variable([], 'int32'), variable([], 'int32')];
  const taken = map('sub', index, start);
  const packed = worthPacking(computed, (name) => {
    const { axes, dtype, isRing } = scheme.layout(name);
    return (
      mayPack && axes.length === 0 && dtype === scheme.context.dtype && !isRing && dependencies.depthOf(name) === 1
    );
  });
  const vector = variable([packed.length], scheme.context.dtype);
  const parts = new Map(packed.map((name, place) => [name, pick(vector, 0, place)]));
  const slotOf = (name: string): Slot => {
    const [{ axes, dtype }, { rows, isRing }] = [scheme.layout(name), sizeOf(name)];
    const recent = range(isRing ? 1 : rows).map(() => parts.get(name) ?? variable(axes.shape, dtype));
    return {
      recent,
      ring: isRing ? variable([rows, ...axes.shape], dtype) : undefined,
      given: variable(axes.shape, dtype),
    };
  };
  const slots = new Map(scheme.order.map((name) => [name, slotOf(name)]));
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
  const values = stepOf(scheme, { index, valueAt, rowsAt }, (name) =>
    isComputed.has(name) ? undefined : slot(name).given,
  );

  const names = [...values.keys()];
  const byName = (nodes: readonly Node[]): Map<string, Node> => new Map(names.map((name, i) => [name, nodes[i]]));
  if (packed.length === 0) return { index, start, taken, slots, tables, values };
  const scalars = packed.map((name) => values.get(name) as Node);
  const next = packScalars(scalars);
  // What else reads a packed value at this step takes it from the vector, which leaves its own graph unread.
  const computedOnes = [...scalars.entries()].filter(([, value]) => value.inputs.length > 0 && value.kind !== 'view');
  const fromVector = new Map(computedOnes.map(([place, value]) => [value, pick(next, 0, place)]));
  const pack = { names: packed, variable: vector, next };
  return { index, start, taken, slots, tables, pack, values: byName(substitute([...values.values()], fromVector)) };
}
