import { gather, mapIn, type Node, reshape, sizeOf, view } from '../../graph/index.ts';

export const int = mapIn('int32');

/** A node that can be computed a stop at a time, inside the time loop. */
export interface Stream {
  /** Its value at one stop: the node's shape, with length 1 along time. */
  readonly row: Node;
  /** Which of its axes is time. */
  readonly axis: number;
  /** It covers `count` of the loop's indices, from `first` and `step` apart. */
  readonly first: number;
  readonly step: number;
  readonly count: number;
}

/** Whether a stream covers an index, and if so the position along its time axis. */
export function placeIn({ first, step, count }: Stream, index: Node): { covers: Node; position: Node } {
  const offset = int('sub', index, first);
  const clamped = int('minimum', int('maximum', offset, 0), (count - 1) * step);
  const position = step === 1 ? clamped : int('floorDiv', clamped, step);
  return { covers: int('eq', int('mul', position, step), offset), position };
}

/**
 * The stream of a node that treats each stop by itself, given those of its inputs. An input that has none must be
 * known before the loop, which reads it by `index`.
 */
export function streamOf(node: Node, streams: readonly (Stream | undefined)[], index: Node): Stream | undefined {
  const stream = streams.find((each) => each !== undefined);
  if (!stream) return undefined;
  const { axis, first, step, count } = stream;
  const agrees = (other = stream): boolean =>
    other.axis === axis && other.first === first && other.step === step && other.count === count;
  if (!streams.every(agrees)) return undefined;
  const along = (time: number, row: Node): Stream => ({ row, axis: time, first, step, count });

  if (node.kind === 'view') {
    const time = node.maps[axis];
    const isForward = time.step > 0 && !time.wraps && node.maps.every((map, i) => i === axis || map.axis !== time.axis);
    if (!isForward || node.shape[time.axis] === 0) return undefined;
    return {
      row: view(stream.row, node.shape.with(time.axis, 1), node.maps.with(axis, { ...time, start: 0, step: 1 })),
      axis: time.axis,
      first: first + step * time.start,
      step: step * time.step,
      count: node.shape[time.axis],
    };
  }
  if (node.kind === 'reshape') {
    const before = sizeOf(stream.row.shape.slice(0, axis));
    const moved = node.shape.findIndex((length, i) => length === count && sizeOf(node.shape.slice(0, i)) === before);
    return moved < 0 ? undefined : along(moved, reshape(stream.row, node.shape.with(moved, 1)));
  }
  if (node.kind === 'reduce') {
    if (node.axes.includes(axis)) return undefined;
    const moved = axis - node.axes.filter((reduced) => reduced < axis).length;
    return along(moved, { ...node, shape: node.shape.with(moved, 1), inputs: [stream.row] });
  }
  if (node.kind === 'gather' && node.axis === axis && !streams[0]) {
    return along(axis, gather(node.inputs[0], axis, stream.row));
  }
  const keepsStopsApart = node.kind === 'map' || node.kind === 'cast' || ('axis' in node && node.axis !== axis);
  if (!keepsStopsApart || node.shape[axis] !== count) return undefined;
  const rowOf = rowsAt(axis, placeIn(stream, index).position);
  const inputs = node.inputs.map((input, i) => streams[i]?.row ?? rowOf(input));
  return along(axis, { ...node, shape: node.shape.with(axis, 1), inputs });
}

/** Reads nodes at one position. Arithmetic that spreads its operands is done after the reading, so it is never held whole. */
function rowsAt(axis: number, position: Node): (node: Node) => Node {
  const rowOf = (node: Node): Node => {
    if (!(node.shape[axis] > 1)) return node;
    const spreads = node.kind === 'map' && node.inputs.every(({ shape }) => sizeOf(shape) < sizeOf(node.shape));
    if (spreads) return { ...node, shape: node.shape.with(axis, 1), inputs: node.inputs.map(rowOf) };
    return gather(node, axis, reshape(position, new Array(node.shape.length).fill(1)));
  };
  return rowOf;
}
