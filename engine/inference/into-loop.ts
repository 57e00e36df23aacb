import { data, inOrder, type LoopNode, type Node, rewrite, sizeOf } from '../graph/index.ts';
import { evaluateSync } from '../runtime/index.ts';
import { ExtendedLoop } from './extended-loop.ts';
import { type Stream, streamOf } from './streams.ts';

/**
 * Moves what a cost does with each stop into the time loop, so that long recordings need not be held: a sum over time
 * becomes a carry, and a selection records only what it selects. Recordings of under `least` values are simply kept.
 */
export function intoLoop(roots: readonly Node[], least = 2 ** 18): Node[] {
  const order = inOrder(roots);
  const large = order.findLast((node) => node.kind === 'result' && sizeOf(node.shape) >= least);
  if (!large) return [...roots];
  const extended = new ExtendedLoop(large.inputs[0] as LoopNode);
  const streams = new Map<Node, Stream | undefined>();
  const rewritten = rewrite(roots, (node, original) => {
    const inputs = original.inputs.map((input) => streams.get(input));
    const recording = extended.recordingOf(original);
    if (recording || original.inputs.some((input) => input === large.inputs[0] || streams.has(input))) {
      // An input that comes after the loop, and is no stream, can't be read inside it.
      const isInside = original.inputs.every((input, i) => inputs[i] || !streams.has(input));
      const stream = isInside ? streamOf(original, inputs, extended.index) : undefined;
      streams.set(original, recording ?? stream);
      if (stream) return extended.record(stream);
    }
    const [source] = inputs;
    if (source && node.kind === 'reduce') return extended.accumulate(source, node);
    return (source && fewStops(extended, source, node)) ?? node;
  });
  return extended.finish(rewritten);
}

/** A selection of stops that are known now, from a recording of those alone. */
function fewStops(extended: ExtendedLoop, stream: Stream, node: Node): Node | undefined {
  const { axis } = stream;
  if (node.kind === 'view' && node.maps[axis].step === 0) {
    const time = node.maps[axis];
    return {
      ...node,
      inputs: [extended.recordAt(stream, [time.start])],
      maps: node.maps.with(axis, { ...time, start: 0 }),
    };
  }
  if (node.kind !== 'gather' || node.axis !== axis) return undefined;
  const isKnown = (x: Node): boolean => x.kind !== 'variable' && (x.kind !== 'data' || !!x.source.values);
  const positions = node.inputs[1];
  if (sizeOf(node.shape) === 0 || !inOrder([positions]).every(isKnown)) return undefined;
  const [wanted] = evaluateSync([positions]);
  const stops = [...new Set(wanted)].sort((a, b) => a - b);
  const rows = new Map(stops.map((stop, row) => [stop, row]));
  const moved = data(
    Int32Array.from(wanted, (stop) => rows.get(stop) as number),
    positions.shape,
    'int32',
  );
  return { ...node, inputs: [extended.recordAt(stream, stops), moved] };
}
