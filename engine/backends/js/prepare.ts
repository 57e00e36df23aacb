import { ModelError } from '../../errors/index.ts';
import { type ConcatNode, convert, type HostArray, invariant, type Node, type ViewNode } from '../../graph/index.ts';
import { integerOverflow, LARGEST_EXACT_INTEGER } from '../overflow.ts';
import { argsorting, gathering, scanning, scattering } from './along-axis.ts';
import { mapping, operating } from './elementwise.ts';
import { reducing } from './reduce.ts';
import { type Action, blank, copying, dense, inTurn, isDense, narrow, type Tensor } from './tensor.ts';

/** Where a node's values will be, and what puts them there unless they are there already. */
export interface Prepared {
  readonly tensor: Tensor;
  readonly action?: Action;
}

/** Prepares any node but data and loops, given the tensors of what it reads. */
export function prepare(node: Node, inputs: readonly Tensor[]): Prepared {
  if (node.kind === 'view') return prepareView(node, inputs[0]);
  if (node.kind === 'reshape' && isDense(inputs[0])) return { tensor: dense(inputs[0].values, node.shape) };
  const tensor = blank(node);
  if (node.kind === 'scalar' || node.kind === 'literal') {
    tensor.values[0] = node.value;
    return { tensor };
  }
  const action = filling(node, inputs, tensor);
  return { tensor, action: node.dtype === 'int64' ? inTurn([action, () => keepExact(tensor.values)]) : action };
}

function filling(node: Node, inputs: readonly Tensor[], out: Tensor): Action {
  const [first, second] = inputs;
  switch (node.kind) {
    case 'iota':
      return () => {
        for (let i = 0; i < out.values.length; i++) out.values[i] = i;
      };
    case 'map':
      return operating(node, inputs, out);
    case 'cast':
      return mapping((value) => convert(value, node.dtype), inputs, out);
    case 'reshape':
      return copying(first, dense(out.values, first.shape));
    case 'concat':
      return joining(node, inputs, out);
    case 'gather':
      return gathering(first, node.axis, second, out);
    case 'scatter':
      return scattering(node, first, second, out);
    case 'reduce':
      return reducing(node, inputs, out);
    case 'scan':
      return scanning(node, first, out);
    case 'argsort':
      return argsorting(node, first, out);
    case 'variable':
      throw new ModelError(
        'This array has no value yet: it depends on a history, or on params that are being varied. ' +
          'Return an array, and use calc or where in place of item() and JS operators.',
      );
    default:
      return invariant(false, `a ${node.kind} is bound before it is read`);
  }
}

function joining({ axis }: ConcatNode, parts: readonly Tensor[], out: Tensor): Action {
  let start = 0;
  return inTurn(
    parts.map((part) => {
      start += part.shape[axis];
      return copying(part, narrow(out, axis, start - part.shape[axis], part.shape[axis]));
    }),
  );
}

function prepareView(node: ViewNode, input: Tensor): Prepared {
  const actions: Action[] = [];
  const strides = node.shape.map(() => 0);
  let source = input;
  // Strides can't wrap round, so a rolled axis is laid out in its new order first.
  node.maps.forEach(({ wraps, start }, axis) => {
    if (!wraps) return;
    const rolled = blank({ dtype: node.dtype, shape: source.shape });
    const rest = source.shape[axis] - start;
    actions.push(copying(narrow(source, axis, start, rest), narrow(rolled, axis, 0, rest)));
    actions.push(copying(narrow(source, axis, 0, start), narrow(rolled, axis, rest, start)));
    source = rolled;
  });
  let { offset } = source;
  node.maps.forEach((map, axis) => {
    if (!map.wraps) offset += map.start * source.strides[axis];
    if (map.axis >= 0) strides[map.axis] += map.step * source.strides[axis];
  });
  const tensor = { values: source.values, shape: node.shape, strides, offset };
  return { tensor, action: actions.length > 0 ? inTurn(actions) : undefined };
}

function keepExact(values: HostArray): void {
  for (let i = 0; i < values.length; i++) {
    if (!(Math.abs(values[i]) <= LARGEST_EXACT_INTEGER)) throw integerOverflow();
    // Integers have no negative zero.
    values[i] += 0;
  }
}
