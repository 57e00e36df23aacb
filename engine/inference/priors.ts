import { alignNodes, type LabelledArray } from '../array/index.ts';
import { ArgumentError } from '../errors/index.ts';
import { cast, mapIn, type Node, scalar } from '../graph/index.ts';
import { evaluateSync } from '../runtime/index.ts';
import { LAWS, type Law, type LawName } from './laws.ts';
import { checkCount } from './log-density.ts';

/** A number, or an array that gives each element of the param its own. */
type Setting = number | LabelledArray;

/** What is believed of a param before the data are seen. Make one with `priors`. */
export class Prior {
  readonly law: LawName;
  readonly parameters: readonly Setting[];

  /** @internal */
  constructor(law: LawName, parameters: readonly Setting[]) {
    this.law = law;
    this.parameters = parameters;
    const { parameters: names, needs, isValid }: Law = LAWS[law];
    checkCount(`priors.${law}`, names, parameters);
    const { nodes } = alignNodes(`priors.${law}`, parameters);
    const floats = nodes.map((x): Node => (typeof x === 'number' ? scalar(x, 'float64') : cast(x, 'float64')));
    const [holds] = evaluateSync([isValid(mapIn('float64'), ...floats)]);
    if (holds.includes(0)) throw new ArgumentError(`priors.${this} is not a distribution: it needs ${needs}.`);
  }

  toString(): string {
    return `${this.law}(${this.parameters.map((x) => (typeof x === 'number' ? x : '...')).join(', ')})`;
  }
}

const declare =
  <Args extends Setting[]>(law: LawName) =>
  (...args: Args): Prior =>
    new Prior(law, args);

/** The priors that `sample` takes. Each applies to every element of its param independently. */
export const priors = {
  normal: declare<[mu: Setting, sigma: Setting]>('normal'),
  /** `mu` and `sigma` are those of the logarithm. */
  logNormal: declare<[mu: Setting, sigma: Setting]>('logNormal'),
  halfNormal: declare<[sigma: Setting]>('halfNormal'),
  uniform: declare<[a: Setting, b: Setting]>('uniform'),
  /** The mean is `shape / rate`. */
  gamma: declare<[shape: Setting, rate: Setting]>('gamma'),
  beta: declare<[a: Setting, b: Setting]>('beta'),
};
