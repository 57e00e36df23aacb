/** What a reader of a fit's standard errors should be told. */
import { marksDensity } from '../array/index.ts';
import { warn } from '../errors/index.ts';
import { inOrder, type Node } from '../graph/index.ts';
import type { Minimum } from '../solvers/index.ts';
import { nameAt, placeOf } from './layout.ts';
import type { Unknowns } from './target.ts';
import type { Fit } from './types.ts';

/** Why a cost may not be the negative log-likelihood that it was taken for. */
export function doubtOfLikelihood(cost: Node): string | undefined {
  const guess = 'These standard errors take the cost for a negative log-likelihood';
  const assurance = "If it is a likelihood, say errorModel: 'likelihood'.";
  if (!inOrder([cost]).some(marksDensity)) {
    return `${guess}, but it calls no logDensity. For least squares, give residuals or errorModel: 'leastSquares'. ${assurance}`;
  }
  return isMean(cost) ? `${guess}, but it is a mean, which makes them too large. Use sum. ${assurance}` : undefined;
}

/** Whether a node is a sum over a count, whatever its sign and layout. */
function isMean(node: Node): boolean {
  if (node.kind === 'map' && node.op === 'div') return node.inputs.every(({ kind }) => kind === 'reduce');
  const keepsSize = node.kind === 'map' ? node.op === 'neg' : node.kind === 'view' || node.kind === 'reshape';
  return keepsSize && isMean(node.inputs[0]);
}

/** Names the first unknown that the data leave undetermined. */
export function doubtOfRank(target: Unknowns, minima: readonly Minimum[]): string | undefined {
  for (const [member, { undetermined }] of minima.entries()) {
    if (undetermined === undefined) continue;
    return (
      `The standard error of ${nameAt(target, undetermined)}${placeOf(target.members, member)} is NaN: the data don't ` +
      'determine it apart from the other params, or the cost has a kink there. Leave a param out of wrt, or centre a covariate such as the year.'
    );
  }
  return undefined;
}

/** Most fits never read their standard errors, so the doubts about them wait until one does. */
export function withDoubts<Name extends string>(result: Fit<Name>, doubts: readonly (string | undefined)[]): Fit<Name> {
  const messages = doubts.filter((doubt) => doubt !== undefined);
  if (messages.length === 0) return result;
  return {
    ...result,
    get standardErrors() {
      for (const message of messages) warn(message);
      return result.standardErrors;
    },
  };
}
