import {
  inOrder,
  type Node,
  outerInputsOf,
  partsOf,
  rewrite,
  sameShape,
  sizeOf,
  variablesOf,
} from '../../graph/index.ts';
import {
  accumulate,
  accumulateAtPeak,
  extremeComparedIn,
  fewStops,
  inStep,
  type Peak,
  scanned,
} from './across-stops.ts';
import { ExtendedLoop } from './extended-loop.ts';
import { type Stream, streamOf } from './streams.ts';
import { TimeLoop } from './time-loop.ts';

/** A stream is computed again, and not held, once it is this many times as large as the least that is streamed. */
const WORTH_A_PASS = 16;

/** How a node that depends on the loop comes about. */
interface Origin {
  /** The first pass of the loop in which it can be read. */
  readonly pass: number;
  readonly stream?: Stream;
  /** Set where this alone keeps the stream out of the first pass. */
  readonly peak?: Peak;
}

const BEFORE_THE_LOOP: Origin = { pass: 0 };

/**
 * Moves what the roots do with each stop into the time loop, so that long recordings need not be held: a sum over time
 * becomes a carry, and a selection records only what it selects. What needs a whole pass first, as a variance needs
 * the mean, is left for another. Recordings of under `least` values are simply kept.
 */
export function intoLoop(roots: readonly Node[], least = 2 ** 18): Node[] {
  const time = TimeLoop.behind(roots, ({ shape }) => sizeOf(shape) >= least);
  if (!time) return [...roots];
  const loop = new ExtendedLoop(time);
  const origins = new Map<Node, Origin>([[time.node, { pass: 1 }]]);
  // What another loop supplies to its own body can't be read inside this one.
  for (const node of inOrder(roots, outerInputsOf)) {
    if (node.kind !== 'loop' || inOrder([time.node]).includes(node)) continue;
    for (const variable of variablesOf(partsOf(node))) origins.set(variable, { pass: Infinity });
  }

  const rewritten = rewrite(roots, (node, original) => {
    if (!original.inputs.some((input) => origins.has(input))) return node;
    const inputs = original.inputs.map((input) => origins.get(input) ?? BEFORE_THE_LOOP);
    const [{ stream: source, pass: sourcePass, peak: sourcePeak }] = inputs;
    const recording = time.recordingOf(original);
    const pass = recording ? 0 : inputs.reduce((latest, input) => Math.max(latest, input.pass), 0);
    const isWorthIt = pass === 0 || (pass < Infinity && sizeOf(node.shape) >= WORTH_A_PASS * least);
    const stream = recording ?? (isWorthIt ? streamAfter(loop, node, inputs) : undefined);
    if (stream) {
      origins.set(original, { pass, stream, peak: peakOf(original, stream, inputs) });
      return loop.record(stream, pass);
    }
    if (source && sourcePeak && node.kind === 'reduce' && node.axes.length === 1) {
      origins.set(original, { pass: 1 });
      return accumulateAtPeak(loop, source, sourcePeak, node);
    }
    origins.set(original, { pass: inputs.reduce((latest, each) => Math.max(latest, each.pass + +!!each.stream), 0) });
    if (source && node.kind === 'reduce' && node.axes.includes(source.axis))
      return accumulate(loop, source, node, pass);
    return (source && fewStops(loop, source, node, sourcePass)) ?? node;
  });
  return loop.finish(rewritten);
}

function streamAfter(loop: ExtendedLoop, node: Node, inputs: readonly Origin[]): Stream | undefined {
  const streams = inputs.map(({ stream }) => stream);
  if (node.kind === 'scan' && node.axis === streams[0]?.axis) return scanned(loop, streams[0], node);
  return streamOf(node, inStep(loop, streams), loop.index);
}

/** A comparison with an extreme has a peak, and so has element-wise work on it that is otherwise fit for the first pass. */
function peakOf(node: Node, { row, axis, first }: Stream, inputs: readonly Origin[]): Peak | undefined {
  if (node.kind !== 'map' && node.kind !== 'cast') return undefined;
  const extreme = inputs[0].pass === 0 && inputs[0].stream && extremeComparedIn(node, axis);
  if (extreme) return { isAtPeak: row, values: row.inputs[0], extreme };
  const { peak, stream } = inputs.find((input) => input.peak) ?? BEFORE_THE_LOOP;
  const isFit = inputs.every((input) => input.pass === 0 || input.peak === peak);
  return peak && isFit && stream?.first === first && sameShape(row.shape, peak.values.shape) ? peak : undefined;
}
