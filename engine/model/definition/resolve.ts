import { findOperation } from '../../array/index.ts';
import { FormulaError, ModelError, quote } from '../../errors/index.ts';
import { atTerm, unknownName } from './blame.ts';
import type { Definition, RuleField } from './definition.ts';
import { expandFormula, numberIn, RESERVED_NAMES } from './formulas.ts';
import { checkKernel, MemoryKernel } from './kernels.ts';
import { constant, rewriteTerms, type Term, termsOf } from './terms.ts';

type Use = 'time' | 'read' | 'draw' | 'delays';

/** What each kind of rule may use beside numbers, arrays, params and `dt`, and what to say of the rest. */
const CONTEXTS: Record<RuleField | 'lag' | 'kernel', { uses: readonly Use[]; advice: string }> = {
  update: { uses: ['time', 'read', 'draw'], advice: '' },
  derivative: { uses: ['time', 'read'], advice: "A derivative takes its noise from the field 'noise'." },
  noise: { uses: ['time', 'read'], advice: 'noise is the factor of a normal draw, which is made for you.' },
  init: {
    uses: ['time', 'draw'],
    advice: 'init depends on the params alone. Leave it out for update to give index 0.',
  },
  past: { uses: ['time'], advice: 'past depends on t and the params alone.' },
  lag: { uses: [], advice: 'A lag depends on the params and dt alone.' },
  kernel: { uses: ['delays'], advice: 'A kernel depends on s and the params alone.' },
};

/** A rule with its formulas, and the kernels that it captured, as terms. */
export function expandRule(rule: Term, definition: Definition): Term {
  const { params, histories, kernels, aliases } = definition;
  const vocabulary = {
    histories: [...histories.keys(), ...aliases.keys()],
    others: [...params.values.keys(), ...kernels.keys()],
  };
  return rewriteTerms(rule, (term) => {
    if (term.kind === 'formula') return expandFormula(term, vocabulary);
    return term.value instanceof MemoryKernel ? expandRule(term.value.term, definition) : undefined;
  });
}

/** A rule expanded and checked, with kernels and connected inputs in the place of their names. */
export function resolveRule(rule: Term, field: RuleField | 'kernel', definition: Definition): Term {
  const { histories, kernels, aliases } = definition;
  const resolved = rewriteTerms(expandRule(rule, definition), (term) => {
    if (!isNamed(term)) return undefined;
    const name = aliases.get(term.name) ?? term.name;
    const kernel = term.kind === 'name' && field !== 'kernel' && kernels.get(name);
    if (kernel) return resolveRule(kernel, 'kernel', definition);
    const isNow = term.kind === 'name' && histories.has(name) && (field === 'derivative' || field === 'noise');
    return term.with(isNow ? { kind: 'read', name, args: [constant(0)] } : { name });
  });
  check(resolved, field, definition);
  return resolved;
}

/** Whether a term's name is one of the model's. */
export const isNamed = ({ kind }: Term): boolean => kind === 'name' || kind === 'read' || kind === 'convolve';

function check(rule: Term, context: keyof typeof CONTEXTS, definition: Definition): void {
  const { uses, advice } = CONTEXTS[context];
  for (const term of termsOf([rule], (arg) => arg.kind === 'kernel')) {
    atTerm(term, () => {
      const use = useOf(term, definition);
      if (use && !uses.includes(use)) throw new ModelError(`${quote(term.name || 's')} can't be used here. ${advice}`);
      checkTerm(term, definition);
    });
    if (term.kind === 'read') check(term.args[0], 'lag', definition);
    if (term.kind === 'convolve') check(term.args[0], 'kernel', definition);
    const kernels = term.kind === 'convolve' ? [] : term.args.filter((arg) => arg.kind === 'kernel');
    if (kernels.length > 0 && term.kind !== 'kernel') throw new ModelError('A kernel is used as in convolve(x, K).');
    for (const inner of kernels) check(inner, 'kernel', definition);
  }
  if (rule.kind === 'kernel' && context !== 'kernel') throw new ModelError('A kernel is used as in convolve(x, K).');
}

function useOf({ kind, name }: Term, { histories }: Definition): Use | undefined {
  if (kind === 'name') return name === 't' || name === 'k' ? 'time' : histories.has(name) ? 'read' : undefined;
  if (kind === 'convolve') return 'read';
  return kind === 'read' || kind === 'draw' || kind === 'delays' ? kind : undefined;
}

function checkTerm(term: Term, { params, histories }: Definition): void {
  const { kind, name, args } = term;
  if (kind === 'call' && !findOperation(name)) throw new FormulaError(`There is no function ${quote(name)}.`);
  if (kind === 'kernel') checkKernel(term);
  if (kind === 'convolve') checkKernel(args[0]);
  if ((kind === 'read' || kind === 'convolve') && !histories.has(name)) {
    throw unknownName('history', name, histories.keys());
  }
  if (kind === 'read' && (numberIn(args[0]) ?? 0) < 0) throw futureRead(name, numberIn(args[0]) as number);
  if (kind !== 'name' || params.values.has(name) || RESERVED_NAMES.includes(name)) return;
  if (!histories.has(name)) throw unknownName('param', name, params.values.keys());
  throw new ModelError(`${quote(name)} is a history, so say which stop is meant: ${name}[k-1] or ${name}[k].`);
}

export function futureRead(history: string, lag: number): ModelError {
  return new ModelError(`${history}[k+${-lag}] lies in the future. The history ${quote(history)} can be read up to k.`);
}
