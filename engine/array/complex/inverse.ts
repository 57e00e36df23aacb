/** The inverse functions after Kahan, "Branch cuts for complex elementary functions" (1987). */
import type { Node } from '../../graph/index.ts';
import { logModulus, sqrt } from './exponential.ts';
import { type Complex, modulus, real, scaled } from './parts.ts';

const { absolute, add, and, arctan2, copysign, div, eq, gt, isinf, isnan, log, lt, mul, neg, or, sub, where } = real;

/** Past this, 1 is lost beside z^2, and the functions are their limits. */
const FAR = 2 ** 30;

const isFar = (z: Complex): Node => gt(modulus(z), FAR);

/** The real parts of arcsin z and arccos z, and the imaginary part that they share but for its sign. */
function arcs(z: Complex): { sine: Node; cosine: Node; height: Node } {
  const { re: x, im: y } = z;
  const [below, above] = [sqrt({ re: sub(1, x), im: neg(y) }), sqrt({ re: add(1, x), im: y })];
  const far = isFar(z);
  const adjacent = where(far, absolute(y), sub(mul(below.re, above.re), mul(below.im, above.im)));
  const height = real.arcsinh(sub(mul(below.re, above.im), mul(below.im, above.re)));
  const cosine = where(far, arctan2(absolute(y), x), mul(arctan2(below.re, above.re), 2));
  return {
    sine: where(eq(x, 0), x, arctan2(x, adjacent)),
    cosine: where(eq(x, 0), Math.PI / 2, cosine),
    height: copysign(where(far, add(logModulus(z), Math.LN2), height), y),
  };
}

export function arcsin(z: Complex): Complex {
  const { sine, height } = arcs(z);
  return { re: sine, im: height };
}

export function arccos(z: Complex): Complex {
  const { cosine, height } = arcs(z);
  return { re: cosine, im: neg(height) };
}

export function arccosh(z: Complex): Complex {
  const { cosine, height } = arcs(z);
  return { re: absolute(height), im: copysign(cosine, z.im) };
}

export function arctanh(z: Complex): Complex {
  const [x, y] = [absolute(z.re), absolute(z.im)];
  const [gap, ySquared] = [sub(1, x), mul(y, y)];
  const ordinary = mul(real.log1p(div(mul(x, 4), add(mul(gap, gap), ySquared))), 0.25);
  // Beside the pole, y^2 may underflow.
  const near = where(and(eq(x, 1), lt(y, 1 / FAR)), mul(sub(Math.LN2, log(y)), 0.5), ordinary);
  const half = modulus(scaled(z, 0.5));
  const far = isFar(z);
  const re = where(or(eq(x, 0), isinf(half)), 0, where(far, div(div(mul(x, 0.25), half), half), near));
  const turn = mul(arctan2(add(y, y), sub(mul(gap, add(1, x)), ySquared)), 0.5);
  return { re: copysign(re, z.re), im: copysign(where(far, where(isnan(y), y, Math.PI / 2), turn), z.im) };
}
