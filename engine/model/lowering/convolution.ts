/**
 * Lowers `convolve` to ordinary terms and hidden histories. It adds these kinds of term:
 *
 * - `window`: the history `name` at the lags `value.first` and on, along the delay axis.
 * - `delays`: the `s` of those lags.
 * - `past`: in a past, the past of the history `name`.
 * - `tail`: the past of the history `name` from the lag `value` back, summed with weights that decay in `args[0]`.
 * - `contract`: the product of two terms, summed over the axes that they share.
 */
import { snap } from '../../axes/index.ts';
import { call, constant, named, read, rewriteTerms, Term } from '../definition/terms.ts';

export const DELAY_AXIS = '(delay)';

/** Lags that follow each other. */
export interface LagRange {
  readonly first: number;
  readonly count: number;
}

/** Adds a hidden history, whose rules may read it by the name that they are given, and gives that name. */
export type Hide = (rules: (name: string) => { init?: Term; past?: Term; update: Term }) => string;

export interface ConvolutionContext {
  readonly dt: number;
  readonly hide: Hide;
  /** Whether the history holds events, whose sum has no factor `dt`. */
  readonly isImpulses: boolean;
}

const DT = named('dt');

export function lowerConvolution({ name, args }: Term, context: ConvolutionContext): Term {
  return weightedSum(name, args[0], context);
}

function weightedSum(history: string, { name: family, args }: Term, context: ConvolutionContext): Term {
  const firstFrom = (time: Term): number => Math.max(1, Math.ceil(snap((time.value as number) / context.dt)));
  const lastUpTo = (time: Term): number => Math.floor(snap((time.value as number) / context.dt));
  const scaled = (height: Term): Term => (context.isImpulses ? height : call('mul', height, DT));
  switch (family) {
    case 'sum':
      return call('add', ...args.map((part) => weightedSum(history, part, context)));
    case 'factorized':
      return contract(weightedSum(history, args[0], context), args[1]);
    case 'projected': {
      const update = contract(read(history, 0), args[1]);
      const projection = context.hide(() => ({ update, past: contract(new Term('past', history), args[1]) }));
      return weightedSum(projection, args[0], context);
    }
    case 'box':
      return overWindow(history, scaled(args[0]), firstFrom(args[1]), firstFrom(args[2]) - 1);
    case 'general':
      return overWindow(history, scaled(args[0]), 1, lastUpTo(args[1]));
    default: {
      const [height, decay, delay, memory] = args;
      const first = firstFrom(delay);
      const weightAt = (s: Term | number): Term =>
        call('mul', scaled(height), call('exp', call('div', call('sub', delay, s), decay)));
      if (memory.value !== Infinity)
        return overWindow(history, weightAt(new Term('delays', '')), first, lastUpTo(memory));
      return call('mul', read(accumulator(history, first, decay, context.hide), 0), weightAt(first * context.dt));
    }
  }
}

const contract = (a: Term, b: Term): Term => new Term('contract', '', [a, b]);

function overWindow(history: string, weights: Term, first: number, last: number): Term {
  const range: LagRange = { first: last < first ? 1 : first, count: Math.max(1, last - first + 1) };
  const sampled = rewriteTerms(weights, (term) => (term.kind === 'delays' ? term.with({ value: range }) : undefined));
  const terms = call('mul', new Term('window', history, [], range), sampled);
  const sum = call('sum', terms, DELAY_AXIS, { skipna: false });
  return last < first ? call('zerosLike', sum) : sum;
}

/** A history that holds the sum over i >= 0 of `exp(-i * dt / decay) * x[k - first - i]`, at one step's cost. */
function accumulator(history: string, first: number, decay: Term, hide: Hide): string {
  const entering = new Term('read', history, [constant(first)], true);
  // The share that is lost, since float32 can't hold the share that is kept when the decay is long.
  const loss = call('expm1', call('neg', call('div', DT, decay)));
  return hide((name) => {
    const before = read(name, 1);
    const update = call('add', before, call('add', entering, call('mul', before, loss)));
    return { init: new Term('tail', history, [decay], first), update };
  });
}
