/**
 * A sum skips NaN, so that missing data can be left out of a cost. But a NaN that the params caused, such as the
 * logarithm of a history that went negative, must not be left out: the cost would fall as the fit got worse.
 */
import {
  between,
  broadcast,
  cast,
  identityOf,
  inOrder,
  isFloat,
  literal,
  map,
  mapIn,
  type Node,
  type ReduceNode,
  reduce,
  reshape,
  rewrite,
} from '../graph/index.ts';

/** True where a node's value rests on missing data. `undefined` if it does nowhere. */
type Mask = Node | undefined;

const FALSE = literal(0, 'bool');

/** The same graph, in which aggregates skip only those NaNs that come from elsewhere than the `sources`. */
export function skipMissingOnly(roots: readonly Node[], sources: readonly Node[]): Node[] {
  const skips = (node: Node): node is ReduceNode => node.kind === 'reduce' && node.skipNaN;
  // Some aggregates skip by a mask or by a sort. Inside a loop, those may be a solver's own business.
  const outside = inOrder(roots, (node) => (node.kind === 'result' || sources.includes(node) ? [] : node.inputs));
  const testsOfPresence = new Set(outside.filter((node) => isMap(node, 'not') && isMap(node.inputs[0], 'isnan')));
  const sorted = new Map(
    outside.flatMap((node) =>
      node.kind === 'argsort' && isFloat(node.inputs[0].dtype) ? [[node.inputs[0], node.axis]] : [],
    ),
  );
  const affected = between(sources, roots);
  const masks = new Map<Node, Mask>();
  const varying = new Set<Node>();
  const maskOf = (node: Node): Mask => {
    const unknown = inOrder([node], (x) => (varying.has(x) && !masks.has(x) && x.kind !== 'result' ? x.inputs : []));
    for (const x of unknown) {
      if (!masks.has(x)) masks.set(x, varying.has(x) ? passedOn(x, masks, varying) : gapsIn(x));
    }
    return masks.get(node);
  };
  const isGap = (x: Node): Node => map('and', map('isnan', x), maskOf(x) ?? FALSE);
  const strictly = (node: Node, original: Node): Node => {
    if (testsOfPresence.has(original)) return map('not', isGap(node.inputs[0].inputs[0]));
    if (!skips(node)) return node;
    const [x] = node.inputs;
    const missing = maskOf(x);
    const identity = literal(identityOf(node.op, x.dtype), x.dtype);
    const kept = missing ? map('where', isGap(x), identity, x) : x;
    const strict = { ...node, skipNaN: false, inputs: [kept] };
    // The mean of nothing but gaps is a gap.
    masks.set(strict, missing && reduce('min', missing, node.axes));
    return strict;
  };
  return rewrite(roots, (node, original) => {
    if (!affected.has(original)) return node;
    const isSource = sources.includes(original);
    const strict = isSource ? node : strictly(node, original);
    // What is present is now up to the data alone, and so is whatever follows from that, such as a window's count.
    const isFixed =
      testsOfPresence.has(original) ||
      (node.inputs.length > 0 && node.kind !== 'result' && !node.inputs.some((x) => varying.has(x)));
    if (isSource || !isFixed) varying.add(strict);
    if (isSource) masks.set(node, undefined);
    const axis = sorted.get(original);
    if (axis === undefined) return strict;
    // A sort would put the NaN last, where a median never meets it.
    const isFault = map('and', map('isnan', strict), map('not', isGap(strict)));
    const spoilt = mapIn(strict.dtype)('where', anyAlong(isFault, axis), NaN, strict);
    varying.add(spoilt);
    masks.set(spoilt, maskOf(strict));
    return spoilt;
  });
}

const isMap = (node: Node, op: string): boolean => node.kind === 'map' && node.op === op;

const anyAlong = (mask: Node, axis: number): Node => reshape(reduce('max', mask, [axis]), mask.shape.with(axis, 1));

/** Infinities count too: the logarithm of an observed zero makes NaN of whatever it meets. */
function gapsIn(constant: Node): Mask {
  return isFloat(constant.dtype) && !isSurelyFinite(constant) ? map('not', map('isfinite', constant)) : undefined;
}

function isSurelyFinite(node: Node): boolean {
  if (!isFloat(node.dtype)) return true;
  if (['view', 'reshape', 'gather', 'cast'].includes(node.kind)) return isSurelyFinite(node.inputs[0]);
  if (node.kind === 'scalar' || node.kind === 'literal') return Number.isFinite(node.value);
  return node.kind === 'data' && (node.source.values?.every(Number.isFinite) ?? false);
}

/** The mask of a node that the sources affect, from those of its inputs. */
function passedOn(node: Node, masks: ReadonlyMap<Node, Mask>, varying: ReadonlySet<Node>): Mask {
  if (node.kind === 'result') return undefined;
  const { inputs, shape } = node;
  const given = inputs.map((input) => masks.get(input));
  if (node.kind === 'map') {
    const mask = anyOf(masksOfOperands(node.op, inputs, given, varying));
    return mask && broadcast(mask, shape);
  }
  const [first] = given;
  if (node.kind === 'concat') {
    const parts = inputs.map((input, i) => given[i] ?? broadcast(FALSE, input.shape));
    return anyOf(given.map((mask) => mask && FALSE)) && { ...node, dtype: 'bool', inputs: parts };
  }
  if (node.kind === 'gather' && given[1]) {
    return anyOf([broadcast(given[1], shape), first && { ...node, dtype: 'bool', inputs: [first, inputs[1]] }]);
  }
  if (!first || node.kind === 'cast') return first;
  const spreading = (): Node => map('and', first, map('isnan', inputs[0]));
  switch (node.kind) {
    case 'view':
    case 'reshape':
    case 'gather':
      return { ...node, dtype: 'bool', inputs: inputs.with(0, first) };
    case 'reduce':
      return anyOf([reduce('min', first, node.axes), reduce('max', spreading(), node.axes)]);
    case 'scan':
    case 'scatter': {
      const counts = { ...node, dtype: 'int32' as const, inputs: inputs.with(0, cast(spreading(), 'int32')) };
      return mapIn('int32')(
        'gt',
        counts.kind === 'scan' ? { ...counts, op: 'sum' } : { ...counts, isMax: undefined },
        0,
      );
    }
    default:
      return undefined;
  }
}

function masksOfOperands(
  op: string,
  inputs: readonly Node[],
  given: readonly Mask[],
  varying: ReadonlySet<Node>,
): Mask[] {
  // An error relative to an observed zero is undefined, whatever the params.
  if (op === 'div' && !varying.has(inputs[1])) return [...given, mapIn(inputs[1].dtype)('eq', inputs[1], 0)];
  if (op !== 'where') return [...given];
  const [condition, ...branches] = inputs;
  // A NaN that the params choose is their doing.
  const isChosen = (branch: Node): boolean =>
    varying.has(condition) && branch.inputs.length === 0 && branch.kind !== 'data';
  const [a, b] = branches.map((branch, i) => (isChosen(branch) ? undefined : given[i + 1]));
  return [given[0], (a || b) && map('where', condition, a ?? FALSE, b ?? FALSE)];
}

function anyOf(masks: readonly Mask[]): Mask {
  const present = masks.filter((mask) => mask !== undefined);
  return present.length > 0 ? present.reduce((any, mask) => map('or', any, mask)) : undefined;
}
