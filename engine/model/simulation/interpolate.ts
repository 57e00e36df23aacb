import { type Amount, Axis, arrayAxis, DiscreteAxis, magnitude } from '../../axes/index.ts';
import { ArgumentError, AxisError, describeValue } from '../../errors/index.ts';
import { allocate, floatOf } from '../../graph/index.ts';
import { Track } from './track.ts';

/** The time axis of a history that is interpolated from one on `time`. */
export function stopsAt(times: Axis | ArrayLike<Amount>, time: DiscreteAxis): DiscreteAxis {
  if (times instanceof DiscreteAxis)
    return times.name === time.name ? times.unpadded : times.unpadded.rename(time.name);
  if (typeof times !== 'object' || typeof times?.length !== 'number') {
    throw new ArgumentError(`interpolate takes a list of times or an axis, not ${describeValue(times)}.`);
  }
  const stops = Array.from<unknown>(times instanceof Axis ? times.labels : times).map((at) =>
    magnitude(at, time.unit, time.title),
  );
  return arrayAxis(time.name, stops, { unit: time.unit ?? undefined });
}

/** A track's kept stops, interpolated on to another axis. */
export function interpolated(source: Track, time: DiscreteAxis, target: DiscreteAxis): Track {
  const { axes, every } = source.shape;
  if (!every) throw source.dropped(0);
  const scale = time.valueFrom(target, 1);
  if (Number.isNaN(scale))
    throw new AxisError(`The unit '${target.unit}' doesn't convert to '${time.unit}', that of ${time.title}.`);
  const dtype = floatOf(source.shape.dtype);
  const { size } = axes;
  const lastRow = Math.floor(source.cursor / every);
  const values = allocate(dtype, target.length * size);
  for (const [i, stop] of target.stops.entries()) {
    const place = Math.max(0, Math.min(lastRow, time.source.place(stop * scale) / every));
    const share = place % 1;
    const [before, after] = [Math.floor(place), Math.ceil(place)].map((row) => source.values(row * every, 1));
    for (let j = 0; j < size; j++)
      values[i * size + j] = share ? before[j] + share * (after[j] - before[j]) : before[j];
  }
  const track = new Track({ ...source.shape, dtype, every: 1 }, -1);
  track.write(0, { values, count: target.length }, 0);
  return track;
}
