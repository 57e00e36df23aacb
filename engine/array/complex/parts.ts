import {
  broadcast,
  cast,
  commonShape,
  isFloat,
  literal,
  map,
  type Node,
  OPS,
  type Operand,
  type OpName,
  type RealDType,
  sameShape,
  scalar,
} from '../../graph/index.ts';

/** Complex values as two real nodes of one float dtype. */
export interface Complex {
  readonly re: Node;
  readonly im: Node;
}

type RealOps = Record<OpName, (...operands: Operand[]) => Node>;

/** The real operations, where a number is a literal of the float dtype beside it. Alone it is float32, which widens. */
export const real = Object.fromEntries(
  (Object.keys(OPS) as OpName[]).map((op) => [
    op,
    (...operands: Operand[]): Node => {
      const dtype = operands.find((x): x is Node => typeof x !== 'number' && isFloat(x.dtype))?.dtype ?? 'float32';
      return map(op, ...operands.map((x) => (typeof x === 'number' ? literal(x, dtype) : x)));
    },
  ]),
) as RealOps;

/** `dtype` is the float dtype of the parts. */
export function toComplex(x: Operand | Complex, dtype: RealDType): Complex {
  if (typeof x === 'number') return toComplex(scalar(x, dtype), dtype);
  if ('re' in x) return eachPart(x, (part) => cast(part, dtype));
  return inOneShape({ re: cast(x, dtype), im: literal(0, dtype) });
}

export function inOneShape(z: Complex): Complex {
  const shape = commonShape([z.re.shape, z.im.shape]);
  return eachPart(z, (part) => (sameShape(part.shape, shape) ? part : broadcast(part, shape)));
}

export const eachPart = ({ re, im }: Complex, change: (part: Node) => Node): Complex => ({
  re: change(re),
  im: change(im),
});

/** A constant of the dtype of `z`. */
export const constantLike = (z: Complex, re: number, im = 0): Complex => ({
  re: literal(re, z.re.dtype),
  im: literal(im, z.re.dtype),
});

export const complexWhere = (condition: Node, a: Complex, b: Complex): Complex =>
  inOneShape({ re: real.where(condition, a.re, b.re), im: real.where(condition, a.im, b.im) });

export const scaled = (z: Complex, factor: Operand): Complex => eachPart(z, (part) => real.mul(part, factor));

export const isZero = (z: Complex): Node => real.and(real.eq(z.re, 0), real.eq(z.im, 0));

export const modulus = (z: Complex): Node => real.hypot(z.re, z.im);

/** Within a factor of 2 of the modulus, and never overflowing. */
export const roughSize = (z: Complex): Node => real.maximum(real.absolute(z.re), real.absolute(z.im));
