import {
  alignNodes,
  checkCount,
  checkOptions,
  DENSITIES,
  type Density,
  type DensityName,
  isPlainObject,
  type LabelledArray,
} from '../array/index.ts';
import { ArgumentError } from '../errors/index.ts';
import { cast, mapIn, type Node, scalar } from '../graph/index.ts';
import { evaluateSync } from '../runtime/index.ts';

/** A number, or an array that gives each element of the param its own. */
type Setting = number | LabelledArray;

/** Cuts a prior off: the param stays strictly between these ends. */
export interface Truncation {
  readonly lower?: Setting | null;
  readonly upper?: Setting | null;
}

type PriorName = DensityName | 'flat';

const FLAT: Density = {
  parameters: [],
  needs: '',
  isValid: (f) => f('eq', 0, 0),
  support: () => [-Infinity, Infinity],
  logDensity: (f) => f('mul', 0, 0),
};

/** What is believed of a param before the data are seen. Make one with `priors`. */
export class Prior {
  readonly law: PriorName;
  readonly parameters: readonly Setting[];
  /** The ends that it was given, or else the infinities. */
  readonly lower: Setting;
  readonly upper: Setting;

  /** @internal */
  constructor(law: PriorName, args: readonly unknown[]) {
    const name = `priors.${law}`;
    const isTruncated = isPlainObject(args.at(-1));
    const { lower, upper } = checkOptions(name, (isTruncated ? args.at(-1) : {}) as Truncation, ['lower', 'upper']);
    this.law = law;
    this.parameters = (isTruncated ? args.slice(0, -1) : args) as Setting[];
    this.lower = lower ?? -Infinity;
    this.upper = upper ?? Infinity;
    const density = densityOf(this);
    checkCount(name, density.parameters, this.parameters);

    const f = mapIn('float64');
    const [least, most, ...parameters] = alignNodes(name, [this.lower, this.upper, ...this.parameters]).nodes.map(
      (x): Node => (typeof x === 'number' ? scalar(x, 'float64') : cast(x, 'float64')),
    );
    const [from, to] = density.support(...parameters);
    const [isValid, hasRoom] = evaluateSync([
      density.isValid(f, ...parameters),
      f('lt', f('maximum', least, from), f('minimum', most, to)),
    ]);
    if (isValid.includes(0))
      throw new ArgumentError(`priors.${this} is not a distribution: it needs ${density.needs}.`);
    if (hasRoom.includes(0)) throw new ArgumentError(`priors.${this} leaves no values between its ends.`);
  }

  toString(): string {
    const show = (x: Setting): string => (typeof x === 'number' ? String(x) : '...');
    const ends = [
      ...(this.lower === -Infinity ? [] : [`lower: ${show(this.lower)}`]),
      ...(this.upper === Infinity ? [] : [`upper: ${show(this.upper)}`]),
    ];
    const args = [...this.parameters.map(show), ...(ends.length > 0 ? [`{ ${ends.join(', ')} }`] : [])];
    return `${this.law}(${args.join(', ')})`;
  }
}

export const densityOf = ({ law }: Prior): Density => (law === 'flat' ? FLAT : DENSITIES[law]);

const declare =
  <Args extends Setting[]>(law: PriorName) =>
  (...args: [...Args, truncation?: Truncation]): Prior =>
    new Prior(law, args);

/**
 * The priors that `sample` takes. Each applies to every element of its param independently. A last argument
 * `{ lower, upper }` truncates it, as in `priors.normal(1, 0.5, { lower: 0 })`.
 */
export const priors = {
  normal: declare<[mu: Setting, sigma: Setting]>('normal'),
  /** `mu` and `sigma` are those of the logarithm. */
  logNormal: declare<[mu: Setting, sigma: Setting]>('logNormal'),
  halfNormal: declare<[sigma: Setting]>('halfNormal'),
  /** `nu` is the degrees of freedom, and `sigma` the scale. */
  studentT: declare<[nu: Setting, mu: Setting, sigma: Setting]>('studentT'),
  cauchy: declare<[mu: Setting, sigma: Setting]>('cauchy'),
  halfCauchy: declare<[sigma: Setting]>('halfCauchy'),
  /** The mean is `1 / rate`. */
  exponential: declare<[rate: Setting]>('exponential'),
  uniform: declare<[a: Setting, b: Setting]>('uniform'),
  /** The mean is `shape / rate`. */
  gamma: declare<[shape: Setting, rate: Setting]>('gamma'),
  beta: declare<[a: Setting, b: Setting]>('beta'),
  /** The same density everywhere. It suits a param that the `logLikelihood` gives a law of its own. */
  flat: declare<[]>('flat'),
};
