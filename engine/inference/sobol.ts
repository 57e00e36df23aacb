/** Sobol' points: sets of 2^m that fill the unit cube far more evenly than random ones. */

const BITS = 32;

/**
 * The first direction numbers for the second dimension and on, which Joe and Kuo (2008) chose to fill each pair of
 * dimensions well. Any odd numbers give a Sobol' sequence, so later dimensions draw theirs.
 */
const FIRST_NUMBERS =
  '1;1 3;1 3 1;1 1 1;1 1 3 3;1 3 5 13;1 1 5 5 17;1 1 5 5 5;1 1 7 11 19;1 1 5 1 1;1 1 1 3 11;1 3 5 5 31;1 3 3 9 7 49;' +
  '1 1 1 15 21 21;1 3 1 13 27 49;1 1 1 15 7 5;1 3 1 15 13 25;1 1 5 5 19 61;1 3 7 11 23 15 103;1 3 7 13 13 15 69;' +
  '1 1 3 13 7 35 63;1 3 5 9 1 25 53;1 3 1 13 9 35 107;1 3 1 5 27 61 31;1 1 5 11 19 41 61;1 3 5 3 3 13 69;' +
  '1 1 7 13 1 19 1;1 3 7 5 13 19 59;1 1 3 9 25 29 41;1 3 5 13 23 1 55;1 3 7 3 13 59 17;1 3 1 3 5 53 69;' +
  '1 1 5 5 23 33 13;1 1 7 7 1 61 123;1 1 7 9 13 61 49;1 3 3 5 3 55 33';

/** The random words that one dimension takes. */
export const WORDS_FOR_EACH = 2 * BITS + 1;

const degreeOf = (polynomial: number): number => 31 - Math.clz32(polynomial);

/** A polynomial over the bits is primitive if the powers of x run through every remainder but 0. */
function isPrimitive(polynomial: number): boolean {
  const top = 2 ** degreeOf(polynomial);
  let [power, order] = [1, 0];
  do {
    power *= 2;
    if (power >= top) power ^= polynomial;
    order++;
  } while (power !== 1);
  return order === top - 1;
}

/** The columns of a dimension's generating matrix, with the leading binary digit in the highest bit. */
function directionsOf(polynomial: number, first: readonly number[]): number[] {
  const degree = degreeOf(polynomial);
  const directions = first.map((number, i) => number << (BITS - 1 - i));
  for (let i = degree; i < BITS; i++) {
    directions[i] = directions[i - degree] >>> degree;
    for (let lag = 1; lag <= degree; lag++)
      if ((polynomial >> (degree - lag)) & 1) directions[i] ^= directions[i - lag];
  }
  return directions;
}

/** Matoušek's (1998) scramble: each digit is flipped by a random choice of the digits before it. */
function scrambled(direction: number, words: Int32Array): number {
  let result = 0;
  for (let digit = 0; digit < BITS; digit++) {
    if (direction << digit < 0) result ^= (words[digit] | (1 << 31)) >>> digit;
  }
  return result;
}

/** `n` points, as a list of coordinates strictly between 0 and 1 for each dimension. `random` has `WORDS_FOR_EACH`. */
export function sobolPoints(n: number, random: Int32Array): Float64Array[] {
  const table = FIRST_NUMBERS.split(';').map((row) => row.split(' ').map(Number));
  let polynomial = 1;
  return Array.from({ length: random.length / WORDS_FOR_EACH }, (_, dimension) => {
    const words = random.subarray(dimension * WORDS_FOR_EACH);
    let directions = Array.from({ length: BITS }, (_, i) => 1 << (BITS - 1 - i));
    if (dimension > 0) {
      do polynomial += 2;
      while (!isPrimitive(polynomial));
      const drawn = Array.from({ length: degreeOf(polynomial) }, (_, i) => (words[BITS + i] >>> (BITS - 1 - i)) | 1);
      directions = directionsOf(polynomial, table[dimension - 1] ?? drawn);
    }
    const columns = directions.map((direction) => scrambled(direction, words));
    let digits = words[2 * BITS];
    // In Gray-code order, each point differs from the one before by a single column.
    return new Float64Array(n).map((_, i) => {
      if (i > 0) digits ^= columns[degreeOf(i & -i)];
      return ((digits >>> 0) + 0.5) / 2 ** BITS;
    });
  });
}
