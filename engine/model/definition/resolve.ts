import { findOperation } from '../../array/index.ts';
import { FormulaError, ModelError, quote } from '../../errors/index.ts';
import { atTerm, unknownName } from './blame.ts';
import { type Definition, type RuleSite, readsThePresent } from './definition.ts';
import { expandFormula } from './formulas.ts';
import { checkKernel, MemoryKernel } from './kernels.ts';
import { changed, numberIn, read, rewriteTerms, type Term, type TermOf, termsOf, valueIn } from './terms.ts';

type Use = 'time' | 'present' | 'lag' | 'delay' | 'draw' | 'delays';

type Context = RuleSite['field'] | 'lag' | 'kernel';

const OF_PARAMS = { uses: [], advice: "An event's times depend on the params alone. For any other, use 'when'." };

/** What each kind of rule may use beside numbers, arrays, params and `dt`, and what to say of the rest. */
const CONTEXTS: Record<Context, { uses: readonly Use[]; advice: string }> = {
  update: { uses: ['time', 'present', 'lag', 'draw'], advice: 'An update reads the past as x[k-lag].' },
  derivative: {
    uses: ['time', 'present', 'lag', 'delay'],
    advice: "A derivative takes its noise from the field 'noise'.",
  },
  noise: { uses: ['time', 'present', 'lag'], advice: 'noise is the factor of a normal draw, which is made for you.' },
  init: {
    uses: ['time', 'present', 'draw'],
    advice: 'init depends on the params and on other histories at index 0. Leave it out for update to give index 0.',
  },
  past: { uses: ['time'], advice: 'past depends on t and the params alone.' },
  at: OF_PARAMS,
  every: OF_PARAMS,
  start: OF_PARAMS,
  when: { uses: ['time', 'present', 'lag'], advice: 'A condition has no draws and no delays.' },
  set: { uses: ['time', 'present', 'lag', 'draw'], advice: 'An event sets values from the present.' },
  rate: { uses: ['time', 'present', 'lag', 'delay'], advice: "A rate has no draws: method: 'gillespie' makes them." },
  change: { uses: ['time', 'present'], advice: 'A change depends on the params and the present alone.' },
  lag: { uses: [], advice: 'A lag depends on the params and dt alone.' },
  kernel: { uses: ['delays'], advice: 'A kernel depends on s and the params alone.' },
};

/** A rule with its formulas, and the kernels that it captured, as terms. */
export function expandRule(rule: Term, definition: Definition): Term {
  return rewriteTerms(rule, (term) => {
    if (term.kind === 'formula') return expandFormula(term, definition);
    const value = valueIn(term);
    return value instanceof MemoryKernel ? expandRule(value.term, definition) : undefined;
  });
}

/** A rule expanded and checked, with kernels and connected inputs in the place of their names. */
export function resolveRule(rule: Term, field: RuleSite['field'] | 'kernel', definition: Definition): Term {
  const { histories, kernels, aliases } = definition;
  const resolved = rewriteTerms(expandRule(rule, definition), (term) => {
    if (!isNamed(term)) return undefined;
    const name = aliases.get(term.name) ?? term.name;
    const kernel = term.kind === 'name' && field !== 'kernel' && kernels.get(name);
    if (kernel) return resolveRule(kernel, 'kernel', definition);
    if (term.kind === 'name' && histories.has(name) && readsThePresent(field)) return read(name, 0, term.place);
    return name === term.name ? undefined : changed(term, { name });
  });
  check(resolved, field, definition);
  if (field === 'when' && resolved.kind === 'call' && resolved.name === 'sub') {
    throw new ModelError(
      'A condition is true or false, and a difference is nearly always true. For a - b, write a > b or a < b.',
    );
  }
  return resolved;
}

/** Whether a term's name is one of the model's. */
export const isNamed = (term: Term): term is TermOf<'name' | 'read' | 'convolve'> =>
  term.kind === 'name' || term.kind === 'read' || term.kind === 'convolve';

function check(rule: Term, context: Context, definition: Definition): void {
  const { uses, advice } = CONTEXTS[context];
  for (const term of termsOf([rule], (arg) => arg.kind === 'kernel')) {
    atTerm(term, () => {
      const [use, name] = useOf(term, definition) ?? [];
      if (use && !uses.includes(use)) throw new ModelError(`${quote(name)} can't be used here. ${advice}`);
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

/** What a term needs of its rule, and the name under which it was written. */
function useOf(term: Term, { histories }: Definition): [Use, string] | undefined {
  switch (term.kind) {
    case 'clock':
      return term.name === 'dt' ? undefined : ['time', term.name];
    case 'name':
      return histories.has(term.name) ? ['present', term.name] : undefined;
    case 'read':
      return [numberIn(term.args[0]) === 0 ? 'present' : 'lag', term.name];
    case 'convolve':
      return ['lag', term.name];
    case 'delay':
      return ['delay', 'delay'];
    case 'draw':
      return ['draw', term.law];
    case 'delays':
      return ['delays', 's'];
    default:
      return undefined;
  }
}

function checkTerm(term: Term, { params, histories }: Definition): void {
  if (term.kind === 'call' && !findOperation(term.name))
    throw new FormulaError(`There is no function ${quote(term.name)}.`);
  if (term.kind === 'kernel') checkKernel(term);
  if (!isNamed(term)) return;
  const { kind, name, args } = term;
  if (kind === 'convolve') checkKernel(args[0]);
  if (kind !== 'name' && !histories.has(name)) throw unknownName('history', name, histories.keys());
  if (kind === 'read' && (numberIn(args[0]) ?? 0) < 0) throw futureRead(name, numberIn(args[0]) as number);
  if (kind !== 'name' || params.values.has(name)) return;
  if (!histories.has(name)) throw unknownName('param', name, params.values.keys());
  throw new ModelError(`${quote(name)} is a history, so say which stop is meant: ${name}[k-1] or ${name}[k].`);
}

export function futureRead(history: string, lag: number): ModelError {
  return new ModelError(`${history}[k+${-lag}] lies in the future. The history ${quote(history)} can be read up to k.`);
}
