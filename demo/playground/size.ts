/**
 * Whether a model from someone else's link may run unasked. This is judged from its text, before anything is built,
 * and whatever can't be shown to be small counts as large.
 */
import type { Equations } from './parse.ts';

const MOST_CHARACTERS = 4000;
const MOST_VALUES = 1_000_000;
const MOST_LAG = 10_000;
const MOST_PLOTS = 8;

/** The functions that give a number from numbers. Others may make an array of any size. */
const SCALAR_FUNCTIONS = new Set(
  `abs sign sqrt exp expm1 log log2 log10 log1p pow hypot floor ceil round minimum maximum clip where
  sin cos tan arcsin arccos arctan arctan2 sinh cosh tanh normal uniform poisson binomial bernoulli`.split(/\s+/),
);

const count = (value: number): string => Math.round(value).toLocaleString('en');

/** Why a text is too long to read unasked, if it is. */
export function concernAboutText(text: string): string | undefined {
  return text.length > MOST_CHARACTERS ? `It is ${count(text.length)} characters long.` : undefined;
}

/** Why some equations may be too large to run unasked, if they may. */
export function concernAbout(equations: Equations): string | undefined {
  const { time, histories, plots } = equations;
  const steps = (time.stop - time.start) / time.step;
  const values = steps * histories.size;
  if (values > MOST_VALUES) return `It takes ${count(steps)} steps, and computes ${count(values)} values.`;
  if (plots.length > MOST_PLOTS) return `It draws ${count(plots.length)} plots.`;
  const formulas = [...histories.values()].flatMap(({ rules }) => [...rules.values()]);
  return formulas.map(({ text }) => concernAboutFormula(text, equations)).find(Boolean);
}

function concernAboutFormula(formula: string, { params }: Equations): string | undefined {
  const calls = [...formula.matchAll(/(\w+)\s*\(/g)].map(([, name]) => name);
  const call = calls.find((name) => !SCALAR_FUNCTIONS.has(name));
  if (call) return `It calls ${call}, which may make large arrays.`;

  const lagOf = (lag = '0'): number => Math.abs(params.get(lag)?.value ?? Number(lag));
  const withoutShortLags = formula.replace(/\w\s*\[\s*k\s*(?:-\s*(\w+)\s*)?\]/g, (read, lag) =>
    lagOf(lag) <= MOST_LAG ? '' : read,
  );
  return /[[{'"]/.test(withoutShortLags) ? 'It may use long lags or large arrays.' : undefined;
}
