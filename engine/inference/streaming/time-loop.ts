import {
  inOrder,
  type LoopNode,
  type LoopParts,
  type Node,
  partsOf,
  type ResultNode,
  variable,
} from '../../graph/index.ts';
import type { Stream } from './streams.ts';

/** The loop of a run, seen through its recordings. */
export class TimeLoop {
  readonly node: LoopNode;
  readonly parts: LoopParts;
  /** Streams are graphs of this, and of the variables in `rows`. */
  readonly index = variable([], 'int32');
  /** For each of those, the position of the tape whose current row it stands for. */
  readonly rows = new Map<Node, number>();

  /** The first loop that the roots read a recording of, among those whose recording is `isWanted`. */
  static behind(roots: readonly Node[], isWanted: (recording: Node) => boolean = () => true): TimeLoop | undefined {
    const recording = inOrder(roots, outsideLoops).find((node) => isWanted(node) && isRecording(node));
    return recording && new TimeLoop(recording.inputs[0] as LoopNode);
  }

  private constructor(node: LoopNode) {
    this.node = node;
    this.parts = partsOf(node);
  }

  /** The stream of a node that is one of this loop's recordings. */
  recordingOf(node: Node): Stream | undefined {
    if (node.inputs[0] !== this.node || !isRecording(node)) return undefined;
    const row = variable(node.shape.with(0, 1), node.dtype);
    this.rows.set(row, node.position - this.parts.carries.length);
    return { row, axis: 0, first: 0, step: 1, count: node.shape[0] };
  }
}

const outsideLoops = (node: Node): readonly Node[] => (node.kind === 'result' ? [] : node.inputs);

/** Whether a node is a tape that holds index 0, and then a row for each step. */
function isRecording(node: Node): node is ResultNode {
  if (node.kind !== 'result') return false;
  const { index, start, steps, carries, tapes } = partsOf(node.inputs[0] as LoopNode);
  const tape = tapes[node.position - carries.length];
  const isOne = (x: Node): boolean => 'value' in x && x.value === 1;
  return tape?.row === index && isOne(tape.when) && isOne(start) && node.shape[0] === steps + 1;
}
