/** Rewrites the rules that are evaluated between stops: derivatives, noises, conditions, rates and what events set. */
import { ModelError, quote } from '../../errors/index.ts';
import { postorder } from '../../graph/index.ts';
import { atSite, atTerm } from '../definition/blame.ts';
import {
  call,
  isClock,
  isPresent,
  read,
  rewriteTerms,
  type Term,
  term,
  termsOf,
  withArgs,
} from '../definition/terms.ts';
import type { Hide } from './convolution.ts';
import { type Equation, isHeld, isLinear, type Read, type Rule } from './units.ts';

/** Serves the histories that one method integrates, its `states`. */
export class BetweenStops {
  readonly #equations: ReadonlyMap<string, Equation>;
  readonly #states: ReadonlySet<string>;
  readonly #hide: Hide;
  readonly #isSolved: boolean;
  readonly #rewritten = new Map<Term, Term>();
  readonly #formulas = new Map<string, Term | undefined>();

  constructor(equations: ReadonlyMap<string, Equation>, states: readonly string[], hide: Hide, isSolved: boolean) {
    this.#equations = equations;
    this.#states = new Set(states);
    this.#hide = hide;
    this.#isSolved = isSolved;
  }

  /**
   * The rule with each formula of the present in the place of its history, a hidden history in the place of each
   * convolution, and each `delay` moved down to the histories and params inside it.
   */
  rewrite(rule: Rule): Rule {
    const done = this.#rewritten;
    const partsOf = (each: Term): readonly Term[] => {
      if (done.has(each)) return [];
      const formula = isPresent(each) && this.#formulaOf(each.name);
      return formula ? [formula] : each.args;
    };
    atSite(rule.site, () => {
      for (const each of postorder([rule.term], partsOf)) if (!done.has(each)) done.set(each, this.#change(each));
    });
    return { ...rule, term: done.get(rule.term) as Term };
  }

  #equation(name: string): Equation {
    return this.#equations.get(name) as Equation;
  }

  #change(original: Term): Term {
    if (isPresent(original)) {
      const { name } = original;
      const formula = this.#formulaOf(name);
      // Formulas in a cycle are left as they are, for the order of the updates to refuse.
      const inlined = formula && this.#rewritten.get(formula);
      if (!inlined) return original;
      const { init, axes, dtype } = this.#equation(name);
      return init || dtype || axes.length > 0 ? term({ kind: 'stored', name }, [inlined]) : inlined;
    }
    if (original.kind === 'convolve') {
      const hidden = this.#hide(() => ({ update: original, between: 'linear' }));
      return read(hidden, 0);
    }
    const args = original.args.map((arg) => this.#rewritten.get(arg) ?? arg);
    return original.kind === 'delay'
      ? atTerm(original, () => this.#delayed(args[0], args[1]))
      : withArgs(original, args);
  }

  /** The update of a history that can be evaluated at any time. */
  #formulaOf(name: string): Term | undefined {
    if (!this.#formulas.has(name)) {
      const { update, kind, init, axes, dtype } = this.#equation(name);
      const terms = termsOf([update?.term]);
      const isOfOneStop = kind === 'spiketrain' || terms.some((each) => each.kind === 'draw' || isClock(each, 'k'));
      const looksBack = terms.some((each) => each.kind === 'convolve' || (each.kind === 'read' && !isPresent(each)));
      // With fixed steps a lag is a time like any other, and a history that declares anything has a life of its own.
      const isApart = this.#isSolved ? looksBack : init || dtype || axes.length > 0;
      this.#formulas.set(name, isOfOneStop || isApart ? undefined : update?.term);
    }
    return this.#formulas.get(name);
  }

  #delayed(value: Term, lag: Term): Term {
    if (termsOf([value, lag]).some(({ kind }) => kind === 'delay')) {
      throw new ModelError("One delay can't be inside another. Add the two lags instead.");
    }
    return rewriteTerms(value, (each) => {
      if (isClock(each, 't')) return call('sub', each, lag);
      if (each.kind === 'name') return term({ kind: 'delay' }, [each, lag]);
      if (each.kind !== 'read' && !isClock(each, 'k')) return undefined;
      const { name } = each as { name: string };
      const isKnown = (equation: Equation): boolean => Boolean(equation.data) && isLinear(equation);
      if (isPresent(each) && (this.#states.has(name) || isKnown(this.#equation(name))))
        return term({ kind: 'delay' }, [each, lag]);
      throw new ModelError(
        `delay takes what is known at any time, but ${quote(name)} is known at the stops alone. Read it as x[k-lag].`,
      );
    });
  }

  /** The reads in rewritten rules, each once. `looksAhead` unless they are evaluated at the earlier stop alone. */
  readsOf(rules: readonly (readonly [reader: string, Rule])[], looksAhead: boolean): Read[] {
    const seen = new Set<Term>();
    return rules.flatMap(([reader, { term: root, site }]) =>
      termsOf([root], (arg) => seen.has(arg)).flatMap((each): Read[] => {
        seen.add(each);
        if (each.kind !== 'read') return [];
        const equation = this.#equation(each.name);
        const moves = isPresent(each) ? isLinear(equation) && !this.#states.has(each.name) : !isHeld(equation);
        return [{ term: each, site, reader, nearest: moves && looksAhead ? 0 : 1, farthest: 1 }];
      }),
    );
  }
}
