import { numberIn, shiftedLag } from '../definition/formulas.ts';
import { METHODS, type Method } from '../definition/methods.ts';
import { call, constant, named, read, rewriteTerms, type Term } from '../definition/terms.ts';
import type { Hide } from './convolution.ts';

/** What a derivative needs to know of the histories that are not integrated with it. */
export interface Surroundings {
  isInput(name: string): boolean;
  /** The update of a history that is only a function of others, and so can be evaluated between stops. */
  formulaOf(name: string): Term | undefined;
  readonly hide: Hide;
}

const DT = named('dt');

/**
 * The update of each history that has a derivative. `noises` are Euler-Maruyama increments: a draw times the noise at
 * the start of the step, yet to be scaled by the root of `dt`.
 */
export function integrate(
  method: Method,
  derivatives: ReadonlyMap<string, Term>,
  noises: ReadonlyMap<string, Term>,
  surroundings: Surroundings,
): Map<string, Term> {
  const { stages, weights } = METHODS[method];
  const starts = new Map([...derivatives.keys()].map((name) => [name, read(name, 1)]));
  const advanced = (name: string, slope: Term, fraction: number): Term =>
    call('add', starts.get(name), call('mul', slope, fraction === 1 ? DT : call('mul', DT, fraction)));
  const eachHistory = (make: (name: string) => Term): Map<string, Term> =>
    new Map([...derivatives.keys()].map((name) => [name, make(name)]));

  const convolutions = new Map<Term, string>();
  const atStart = stageAt(0, starts, surroundings, convolutions);
  const slopes: Map<string, Term>[] = [];
  for (const fraction of stages) {
    const before = slopes.at(-1);
    const states = before && eachHistory((name) => advanced(name, before.get(name) as Term, fraction));
    const atStage = states ? stageAt(fraction, states, surroundings, convolutions) : atStart;
    slopes.push(eachHistory((name) => atStage(derivatives.get(name) as Term)));
  }
  return eachHistory((name) => {
    const shares = weights.map((weight, i) =>
      weight === 1 ? slopes[i].get(name) : call('mul', slopes[i].get(name), weight),
    );
    const drifted = advanced(name, shares.reduce((sum, share) => call('add', sum, share)) as Term, 1);
    const noise = noises.get(name);
    return noise ? call('add', drifted, call('mul', atStart(noise), call('sqrt', DT))) : drifted;
  });
}

/** Rewrites a rule about "now" to be about the moment `fraction` of the way from `k - 1` to `k`. */
function stageAt(
  fraction: number,
  states: ReadonlyMap<string, Term>,
  { isInput, formulaOf, hide }: Surroundings,
  convolutions: Map<Term, string>,
): (rule: Term) => Term {
  const results = new Map<Term, Term>();
  const inlining = new Set<string>();

  const between = (later: Term): Term => {
    const earlier = later.with({ args: [shiftedLag(later.args[0], constant(1), 1)] });
    if (fraction === 0 || fraction === 1) return fraction === 0 ? earlier : later;
    return call('add', call('mul', earlier, 1 - fraction), call('mul', later, fraction));
  };

  const now = ({ name }: Term): Term => {
    const formula = formulaOf(name);
    if (!formula || inlining.has(name)) return read(name, 1);
    inlining.add(name);
    const inlined = atStage(formula);
    inlining.delete(name);
    return inlined;
  };

  const change = (term: Term, original: Term): Term | undefined => {
    if (term.kind === 'name') return term.name === 'dt' ? term : term.with({ value: 1 - fraction });
    if (term.kind === 'convolve') {
      if (!convolutions.has(original))
        convolutions.set(
          original,
          hide(() => ({ update: original })),
        );
      return between(read(convolutions.get(original) as string, 0));
    }
    if (term.kind !== 'read') return undefined;
    if (numberIn(original.args[0]) !== 0 || isInput(term.name)) return between(original);
    return states.get(term.name) ?? now(term);
  };

  const atStage = (rule: Term): Term => rewriteTerms(rule, change, results);
  return atStage;
}
