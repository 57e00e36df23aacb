import { ArgumentError } from '../../errors/index.ts';
import { cast, filled, map, type Node } from '../../graph/index.ts';
import {
  type Content,
  castContent,
  checkInteger,
  contentOfNode,
  defaultFloat,
  fractionsOf,
  isComplex,
  isInexact,
  moveContent,
  numbersOf,
  realNodeOf,
} from '../core.ts';
import { apply, contentOfParts, select } from './apply.ts';
import type { Computation } from './declare.ts';

// The element-wise functions that are composed from rows of the table of operations.

const LARGEST_FLOAT32 = 3.4028234663852886e38;

const toFloat = (x: Node): Node => cast(x, fractionsOf(x.dtype));

export const realFloat = (x: Content, name: string): Node => toFloat(realNodeOf(x, name));

export const fabs: Computation = ([x]) => contentOfNode(map('absolute', realFloat(x, 'fabs')));

export const degrees = (x: Content): Content => contentOfNode(map('mul', realFloat(x, 'degrees'), 180 / Math.PI));

export const radians: Computation = ([x]) => contentOfNode(map('mul', realFloat(x, 'radians'), Math.PI / 180));

export const divnot0: Computation = ([a, b]) => select(apply('eq', b, 0), 0, apply('div', a, b));

export const pow: Computation = ([base, power]) => {
  // As in NumPy, and so NaN for -Infinity.
  if (power.weak === 0.5 && !isComplex(power.dtype)) return apply('sqrt', base);
  // JavaScript can't tell -1 from -1.0, and only the float power has an answer.
  const needsFloat = power.weak !== undefined && power.weak < 0 && !isInexact(base.dtype);
  return apply('pow', needsFloat ? castContent(base, defaultFloat()) : base, power);
};

export const eq: Computation = ([a, b], { rtol, atol, nansEqual }) => {
  let equal = apply('eq', a, b);
  if (rtol || atol) {
    const bound = apply('mul', apply('absolute', b), rtol ?? 0);
    const isNear = apply('le', apply('absolute', apply('sub', a, b)), apply('add', bound, atol ?? 0));
    equal = apply('or', equal, apply('and', isNear, apply('isfinite', b)));
  }
  if (!nansEqual || !isInexact(a.dtype) || !isInexact(b.dtype)) return equal;
  const bothNaN = apply('and', apply('isnan', a), apply('isnan', b));
  return apply('or', equal, apply('and', bothNaN, castContent(nansEqual, 'bool')));
};

export const clip: Computation = ([x], { minval, maxval }) => {
  if (!minval && !maxval) throw new ArgumentError('clip needs minval, maxval or both, as in clip({ minval: 0 }).');
  const raised = minval ? apply('maximum', x, minval) : x;
  return maxval ? apply('minimum', raised, maxval) : raised;
};

export const nanToNum: Computation = ([x], { nan, posinf, neginf }) => {
  if (!isInexact(x.dtype)) return x;
  return moveContent(x, (part) => {
    const largest = part.dtype === 'float32' ? LARGEST_FLOAT32 : Number.MAX_VALUE;
    const given = (value: Content | undefined): Node | undefined =>
      value && cast(realNodeOf(value, 'nanToNum'), part.dtype);
    const below = map('where', map('eq', part, Infinity), given(posinf) ?? largest, part);
    const finite = map('where', map('eq', part, -Infinity), given(neginf) ?? -largest, below);
    return map('where', map('isnan', part), given(nan) ?? 0, finite);
  });
};

export const round: Computation = ([given], { decimals }) => {
  const places = decimals ? checkInteger("round's decimals", decimals.weak ?? decimals) : 0;
  const x = numbersOf(given, 'round');
  if (places >= 0 && !isInexact(x.dtype)) return x;
  const scale = Math.min(Number(`1e${Math.abs(places)}`), Number.MAX_VALUE);
  const [there, back] = places < 0 ? (['div', 'mul'] as const) : (['mul', 'div'] as const);
  return moveContent(x, (part) => {
    if (places === 0) return map('rint', part);
    const rounded = map(back, map('rint', map(there, toFloat(part), scale)), scale);
    // A value that overflows when it is scaled has no digits that far down.
    return cast(map('where', map('isfinite', rounded), rounded, part), part.dtype);
  });
};

export const real = (z: Content): Content => contentOfNode(numbersOf(z, 'real').nodes[0]);

export function imag(z: Content): Content {
  const [re, im] = numbersOf(z, 'imag').nodes;
  return contentOfNode(im ?? filled(re.shape, 0, re.dtype));
}

export const conj: Computation = ([z]) =>
  isComplex(z.dtype) ? contentOfParts(z.nodes[0], map('neg', z.nodes[1])) : numbersOf(z, 'conj');

export const angle: Computation = ([z], { deg }) => {
  const inRadians = apply('arctan2', imag(z), real(z));
  return deg ? select(deg, degrees(inRadians), inRadians) : inRadians;
};

export const ldexp: Computation = ([x, exponent]) => {
  const fraction = realFloat(x, 'ldexp');
  return contentOfNode(map('ldexp', fraction, cast(realNodeOf(exponent, 'ldexp'), fraction.dtype)));
};
