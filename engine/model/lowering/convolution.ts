/** Lowers `convolve` to sums over windows of lags, and to hidden histories. */
import { snap } from '../../axes/index.ts';
import {
  call,
  changed,
  clock,
  constant,
  type LagRange,
  numberIn,
  read,
  rewriteTerms,
  type Term,
  type TermOf,
  term,
} from '../definition/terms.ts';

export const DELAY_AXIS = '(delay)';

/** Adds a hidden history, whose rules may read it by the name that they are given, and gives that name. */
export type Hide = (rules: (name: string) => { init?: Term; past?: Term; update: Term; between?: 'linear' }) => string;

export interface ConvolutionContext {
  readonly dt: number;
  readonly hide: Hide;
  /** Whether the history holds events, whose sum has no factor `dt`. */
  readonly isImpulses: boolean;
}

const DT = clock('dt');

export function lowerConvolution({ name, args }: TermOf<'convolve'>, context: ConvolutionContext): Term {
  return weightedSum(name, args[0], context);
}

function weightedSum(history: string, kernel: Term, context: ConvolutionContext): Term {
  const { family, args } = kernel as TermOf<'kernel'>;
  const firstFrom = (time: Term): number => Math.max(1, Math.ceil(snap((numberIn(time) as number) / context.dt)));
  const lastUpTo = (time: Term): number => Math.floor(snap((numberIn(time) as number) / context.dt));
  const scaled = (height: Term): Term => (context.isImpulses ? height : call('mul', height, DT));
  switch (family) {
    case 'sum':
      return call('add', ...args.map((part) => weightedSum(history, part, context)));
    case 'factorized':
      return contract(weightedSum(history, args[0], context), args[1]);
    case 'projected': {
      const update = contract(read(history, 0), args[1]);
      const projection = context.hide(() => ({
        update,
        past: contract(term({ kind: 'past', name: history }), args[1]),
      }));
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
      if (numberIn(memory) !== Infinity)
        return overWindow(history, weightAt(term({ kind: 'delays' })), first, lastUpTo(memory));
      return call('mul', read(accumulator(history, first, decay, context.hide), 0), weightAt(first * context.dt));
    }
  }
}

const contract = (a: Term, b: Term): Term => term({ kind: 'contract' }, [a, b]);

function overWindow(history: string, weights: Term, first: number, last: number): Term {
  const lags: LagRange = { first: last < first ? 1 : first, count: Math.max(1, last - first + 1) };
  const sampled = rewriteTerms(weights, (each) => (each.kind === 'delays' ? changed(each, { lags }) : undefined));
  const terms = call('mul', term({ kind: 'window', name: history, lags }), sampled);
  const sum = call('sum', terms, DELAY_AXIS, { skipna: false });
  return last < first ? call('zerosLike', sum) : sum;
}

/** A history that holds the sum over i >= 0 of `exp(-i * dt / decay) * x[k - first - i]`, at one step's cost. */
function accumulator(history: string, first: number, decay: Term, hide: Hide): string {
  const entering = term({ kind: 'read', name: history, orZero: true }, [constant(first)]);
  // The share that is lost, since float32 can't hold the share that is kept when the decay is long.
  const loss = call('expm1', call('neg', call('div', DT, decay)));
  return hide((name) => {
    const before = read(name, 1);
    const update = call('add', before, call('add', entering, call('mul', before, loss)));
    return { init: term({ kind: 'tail', name: history, first }, [decay]), update };
  });
}
