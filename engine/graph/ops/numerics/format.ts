import type { Value } from '../language.ts';

/** Lowest power first. scripts/fit-polynomials.py fits them, and defines what each stands for. */
export type Coefficients = readonly number[];

/** What differs between the two float types. */
export interface Format extends Record<'exp' | 'log' | 'logTail' | 'sin' | 'cos' | 'arctan', Coefficients> {
  /** Significant bits. */
  readonly precision: number;
  /** Both 2^n and 2^-n are normal up to this n. */
  readonly exponentLimit: number;
  readonly largest: number;
  readonly round: (x: number) => number;
  /** Beyond these, exp is 0 or Infinity. */
  readonly expRange: readonly [number, number];
  /** Constants as sums, each part but the last so short that its product with a count is exact. */
  readonly ln2Parts: readonly number[];
  readonly halfPiParts: readonly number[];
  /** The largest angle whose count of quarter turns is short enough for `halfPiParts`. */
  readonly angleLimit: number;
}

const SINGLE: Format = {
  precision: 24,
  exponentLimit: 126,
  largest: 2 ** 128 - 2 ** 104,
  round: Math.fround,
  expRange: [-105, 90],
  ln2Parts: [0.693145751953125, 1.4286068e-6],
  halfPiParts: [1.5703125, 0.00048351287841796875, 3.1385570764541626e-7, 6.070877134334296e-11, 6.223372e-14],
  angleLimit: 51000,
  exp: [0.49999994, 0.1666652, 0.0416684, 0.008368851, 0.0013814316],
  log: [0.66666776, 0.39977497, 0.2987307],
  logTail: [0.6000023, 0.42820626, 0.3512973],
  sin: [-0.1666666, 0.008333059, -0.00019809014, 2.6044113e-6],
  cos: [0.041666646, -0.0013887302, 2.4430767e-5],
  arctan: [-0.33333316, 0.19998476, -0.14243574, 0.10593857, -0.06077739],
};

const DOUBLE: Format = {
  precision: 53,
  exponentLimit: 1022,
  largest: Number.MAX_VALUE,
  round: (x) => x,
  expRange: [-747, 712],
  ln2Parts: [0.6931471805601177, -1.7239444525614835e-13],
  halfPiParts: [1.5707963276654482, -8.705515692000731e-10, -3.503434396954818e-19, -1.1351118607522202e-28],
  angleLimit: 1.3e7,
  exp: [
    0.5000000000000011, 0.16666666666666408, 0.04166666666652809, 0.008333333333496892, 0.0013888888944252479,
    0.00019841269502809258, 2.4801492385018112e-5, 2.7557588360527195e-6, 2.763052459083442e-7, 2.4999877587311777e-8,
  ],
  log: [
    0.6666666666666735, 0.39999999999411096, 0.2857142874326234, 0.22222198475998303, 0.18183569739953148,
    0.15313903225947517, 0.14797508077132782,
  ],
  logTail: [
    0.6000000000000341, 0.42857142855137825, 0.3333333378203456, 0.2727267635519312, 0.2308014531552301,
    0.19885002829544904, 0.19796629169860133,
  ],
  sin: [
    -0.16666666666666666, 0.008333333333333186, -0.0001984126984120576, 2.7557319210530634e-6, -2.5052106816064694e-8,
    1.6058936797828342e-10, -7.642914443843531e-13, 2.720350216807014e-15,
  ],
  cos: [
    0.04166666666666659, -0.00138888888888725, 2.480158728842914e-5, -2.7557314037967313e-7, 2.0875679302359464e-9,
    -1.1357313185707172e-11,
  ],
  arctan: [
    -0.333333333333332, 0.19999999999953033, -0.1428571428013736, 0.11111110780334582, -0.09090897663259527,
    0.07692058454969102, -0.06663083160000037, 0.058477310209520086, -0.05038563944294513, 0.03804506344261831,
    -0.01788514372714897,
  ],
};

export const isSingle = (x: Value): boolean => x.dtype === 'float32';
export const formatOf = (x: Value): Format => (isSingle(x) ? SINGLE : DOUBLE);
