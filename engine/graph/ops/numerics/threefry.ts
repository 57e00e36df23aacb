import type { Language, Value } from '../language.ts';

const ROTATIONS = [13, 15, 26, 6, 17, 29, 16, 24];
const PARITY = 0x1bd11bda;
const ROUNDS = 20;

/**
 * Threefry-2x32-20 (Salmon, Moraes, Dror and Shaw, 2011): 64 random bits from a key and a counter, all int32. It needs
 * no wide multiplication, which neither shaders nor Wasm SIMD have.
 */
export function threefry(k: Language, key0: Value, key1: Value, counter0: Value, counter1: Value): [Value, Value] {
  const keys = [key0, key1, k.xor(k.xor(key0, key1), PARITY)];
  let x = k.add(counter0, key0);
  let y = k.add(counter1, key1);
  for (let round = 1; round <= ROUNDS; round++) {
    const rotation = ROTATIONS[(round - 1) % 8];
    x = k.add(x, y);
    y = k.xor(x, k.or(k.shiftLeft(y, rotation), k.shiftRight(y, 32 - rotation)));
    if (round % 4 === 0) {
      const injection = round >> 2;
      x = k.add(x, keys[injection % 3]);
      y = k.add(y, k.add(keys[(injection + 1) % 3], injection));
    }
  }
  // On bare numbers, this is where the last sums wrap.
  return [k.or(x, 0), k.or(y, 0)];
}

/** One word of the same, on plain numbers. The js backend spends most of a noisy run here. */
export function threefryWord(word: 0 | 1, key0: number, key1: number, counter0: number, counter1: number): number {
  let x = (counter0 + key0) | 0;
  let y = (counter1 + key1) | 0;
  let key2 = key0 ^ key1 ^ PARITY;
  for (let round = 1; round <= ROUNDS; round++) {
    const rotation = ROTATIONS[(round - 1) & 7];
    x = (x + y) | 0;
    y = x ^ ((y << rotation) | (y >>> (32 - rotation)));
    if (round & 3) continue;
    const spent = key0;
    key0 = key1;
    key1 = key2;
    key2 = spent;
    x = (x + key0) | 0;
    y = (y + key1 + (round >> 2)) | 0;
  }
  return word ? y : x;
}
