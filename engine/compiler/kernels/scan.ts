import { aroundAxis, type ScanNode, type Shape } from '../../graph/index.ts';
import {
  apply,
  type Buffer,
  castTo,
  combine,
  type Expr,
  finalValue,
  flatten,
  identity,
  int,
  keptExact,
  load,
  minus,
  newBuffer,
  newCounter,
  newVariable,
  plus,
  serialLoop,
  store,
  times,
  unflatten,
} from '../ir/index.ts';
import type { Target } from '../target.ts';
import { type Draft, spaceOf } from './kernel.ts';
import type { Lowering } from './lower.ts';

export function scanKernels(node: ScanNode, out: Buffer, lowering: Lowering, target: Target): Draft[] {
  const read = (flat: Expr): Expr => lowering.at(node.inputs[0], unflatten(flat, node.shape));
  return scanLines(node.op, aroundAxis(node.shape, node.axis), read, out, target);
}

/** An item scans one chunk of a line, starting from the total of the chunks before it, which a smaller scan gives. */
function scanLines(op: ScanNode['op'], shape: Shape, read: (flat: Expr) => Expr, out: Buffer, target: Target): Draft[] {
  const [outer, length, inner] = shape;
  // A CPU runs through a line faster than it could read it twice, and can carry the total in float64.
  const isFew = outer * inner < target.parallelItems && length > 2 * target.shortestChunk;
  const isCut = target.device === 'gpu' && !target.hasWorkgroups && isFew;
  const dtype = target.device === 'cpu' && out.dtype === 'float32' ? 'float64' : out.dtype;
  const chunkLength = isCut ? target.shortestChunk : length;
  const chunkShape = [outer, Math.ceil(length / chunkLength), inner];
  const { counters, index } = spaceOf(chunkShape);
  const first = times(index[1], chunkLength);

  const pass = (initial: Expr, stores: boolean): Expr => {
    const counter = newCounter(chunkLength);
    const place = flatten(index.with(1, plus(first, counter)), shape);
    const variable = newVariable(dtype);
    const next = keptExact(combine(op, variable, castTo(read(place), dtype)));
    const effects = stores ? [store(out, place, castTo(next, out.dtype))] : [];
    const to = apply('minimum', minus(int(length), first), chunkLength);
    return serialLoop({ counter, to, states: [{ variable, initial, next }], effects });
  };
  const start = identity(op, dtype);
  if (!isCut) return [{ name: 'scan', counters, effects: [pass(start, true)] }];

  const [totals, running] = [0, 1].map(() => newBuffer(dtype, outer * chunkShape[1] * inner));
  const storeTotal = store(totals, flatten(index, chunkShape), finalValue(pass(start, false), 0));
  const before = load(running, flatten(index.with(1, apply('maximum', plus(index[1], -1), 0)), chunkShape));
  return [
    { name: 'scan totals', counters, effects: [storeTotal], diverges: true },
    ...scanLines(op, chunkShape, (flat) => load(totals, flat), running, target),
    {
      name: 'scan',
      counters,
      effects: [pass(apply('where', apply('eq', index[1], 0), start, before), true)],
      diverges: true,
    },
  ];
}
