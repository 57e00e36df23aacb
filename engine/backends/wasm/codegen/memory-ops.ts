import { LANES, type Place, type Register, type Statement } from '../../../compiler/index.ts';
import { isWide, type RealDType, range } from '../../../graph/index.ts';
import { type Frame, i32, scalarTypeOf, shapeOf } from './frame.ts';
import { type Instructions, instruction } from './module.ts';

/** A bool takes a whole int32, so that it loads straight into a mask's lanes. */
export const bytesInMemory = (dtype: RealDType): number => (isWide(dtype) ? 8 : 4);

/** One access of `name` to a lane of a place; `value` is what goes on the stack after the address. */
function access(
  frame: Frame,
  place: Place,
  lane: number,
  name: string,
  value: Instructions = [],
  ...more: number[]
): Instructions {
  const offset =
    frame.offsetOf(place.buffer) + (place.offset + place.stride * lane) * bytesInMemory(place.buffer.dtype);
  const address = frame.scalar(place.base, lane);
  return [address, offset < 0 ? [i32(offset), 'i32.add'] : [], value, instruction(name, Math.max(offset, 0), ...more)];
}

const firstLanesOfParts = (dtype: RealDType): number[] => (isWide(dtype) ? [0, 2] : [0]);

export function loadParts(frame: Frame, place: Place, target: Register): Instructions[] {
  const { dtype } = target;
  if (!target.isVector) return [access(frame, place, 0, `${scalarTypeOf(dtype)}.load`)];
  const bits = 8 * bytesInMemory(dtype);
  return firstLanesOfParts(dtype).map((first) => {
    let part = access(frame, place, first, place.stride === 1 ? 'v128.load' : `v128.load${bits}_splat`);
    if (place.base.isVector || (place.stride !== 0 && place.stride !== 1)) {
      for (let lane = 1; lane < 128 / bits; lane++)
        part = access(frame, place, first + lane, `v128.load${bits}_lane`, part, lane);
    }
    return dtype === 'bool' ? [part, 'i32x4.neg'] : part;
  });
}

export function storeCode(
  frame: Frame,
  { place, value, when, adds }: Extract<Statement, { kind: 'store' }>,
): Instructions {
  const { dtype } = value;
  const guarded = (lane: number, code: Instructions): Instructions =>
    when.known === 1 ? code : [frame.scalar(when, lane), 'if', code, 'end'];
  if (place.stride === 1 && !when.isVector) {
    const parts = frame.vector(value).map((part) => (dtype === 'bool' ? [part, 'i32x4.neg'] : part));
    const stores = firstLanesOfParts(dtype).map((first, i) => {
      const added = adds ? [access(frame, place, first, 'v128.load'), `${shapeOf(dtype)}.add`] : [];
      return access(frame, place, first, 'v128.store', [parts[i], added]);
    });
    return guarded(0, stores);
  }
  const type = scalarTypeOf(dtype);
  const lanes = place.base.isVector || place.stride !== 0 || when.isVector ? LANES : 1;
  return range(lanes).map((lane) => {
    const stored = [frame.scalar(value, lane), adds ? [access(frame, place, lane, `${type}.load`), `${type}.add`] : []];
    return guarded(lane, access(frame, place, lane, `${type}.store`, stored));
  });
}
