export interface Random {
  /** In [0, 1). */
  uniform(): number;
  normal(): number;
}

/** One chain's own stream: the sfc32 generator of Doty-Humphrey's PractRand. */
export function randomStream(seed: number, stream: number): Random {
  let [a, b, c, counter] = [seed | 0, Math.floor(seed / 2 ** 32) | 0, stream, 1];
  const uniform = (): number => {
    const word = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + word) | 0;
    return (word >>> 0) / 2 ** 32;
  };
  // Neighbouring seeds need some rounds to part.
  for (let round = 0; round < 20; round++) uniform();
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()) };
}
