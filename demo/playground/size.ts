/**
 * Whether a model from someone else's link may run unasked. This is judged from its text, before anything is built,
 * and whatever can't be shown to be small counts as large.
 */
import { callsIn, DRAWS, FUNCTIONS } from './formulas.ts';
import type { Values } from './link.ts';
import { type Equations, formulasOf, hasNoise } from './parse.ts';
import type { Piece } from './pieces.ts';

const MOST_CHARACTERS = 4000;
const MOST_VALUES = 1_000_000;
const MOST_LAG = 10_000;
const MOST_PLOTS = 8;

const SCALAR_FUNCTIONS = new Set([...FUNCTIONS, ...DRAWS, 'delay', 'time']);

const count = (value: number): string => Math.round(value).toLocaleString('en');

/** Why a text is too long to read unasked, if it is. */
export function concernAboutText(text: string): string | undefined {
  return text.length > MOST_CHARACTERS ? `It is ${count(text.length)} characters long.` : undefined;
}

/** Why some equations may be too large to run unasked with their sliders at these values, if they may. */
export function concernAbout(equations: Equations, sliders: Values = {}): string | undefined {
  const { time, params, histories, plots, sweep, trials } = equations;
  const steps = (time.stop - time.start) / time.step;
  const values = steps * histories.size * (trials?.count ?? sweep?.values.length ?? 1);
  if (values > MOST_VALUES) return `It takes ${count(steps)} steps, and computes ${count(values)} values.`;
  if (plots.length > MOST_PLOTS) return `It draws ${count(plots.length)} plots.`;

  const valuesOf = (name: string): number[] => {
    if (name === sweep?.name.text) return sweep.values;
    return Object.hasOwn(sliders, name) ? [sliders[name]] : [params.get(name)?.value ?? Number(name)];
  };
  const isShort = (lag = '0'): boolean => valuesOf(lag).every((value) => Math.abs(value) <= MOST_LAG);
  // A fixed step keeps all the steps of a delay, however long it is.
  const isFixed = equations.method ? !/adaptive|stiff/.test(equations.method.text) : hasNoise(equations);
  const isBrief = (tau: string): boolean => valuesOf(tau).every((value) => value <= MOST_LAG * time.step);
  const concernAboutFormula = (formula: Piece): string | undefined => {
    const calls = callsIn(formula).map(({ text }) => text);
    const call = calls.find((name) => !SCALAR_FUNCTIONS.has(name));
    if (call) return `It calls ${call}, which may make large arrays.`;
    const rest = formula.text
      .replace(/\p{ID_Continue}\s*\[\s*k\s*(?:-\s*(\w+)\s*)?\]/gu, (read, lag) => (isShort(lag) ? '' : read))
      .replace(/delay\s*\(\s*\w+\s*,\s*([\w.]+)\s*\)/g, (read, tau) => (isBrief(tau) ? '' : read));
    const isLarge = /[[{'"]|\.\s*[^\d\s]\w*\s*\(/.test(rest) || (isFixed && /delay\s*\(/.test(rest));
    return isLarge ? 'It may use long lags or large arrays.' : undefined;
  };
  return formulasOf(equations).map(concernAboutFormula).find(Boolean);
}
