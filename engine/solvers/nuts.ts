import { ADAPTATIONS, type Adaptation, type Metric, stepSizeTuner } from './adaptation.ts';
import type { Random } from './random.ts';
import type { Sampler, Transition } from './sampler.ts';
import type { Evaluation, Search } from './search.ts';
import { dot, plus, type Vector } from './vectors.ts';

/** A leapfrog step that gains this much energy has diverged. */
const DIVERGENCE = 1000;

interface Dynamics {
  readonly metric: Metric;
  readonly stepSize: number;
  readonly maxDepth: number;
  readonly random: Random;
}

/** A point with its momentum, in the coordinates where the metric is the identity. */
interface Phase {
  readonly at: Evaluation;
  readonly momentum: Vector;
  /** The gradient in those coordinates. */
  readonly force: Vector;
}

/** A stretch of trajectory, with its ends in the order in which it grew. */
interface Tree {
  readonly first: Phase;
  readonly last: Phase;
  readonly momentumSum: Vector;
  readonly logWeight: number;
  readonly chosen: Evaluation;
}

/** The No-U-Turn sampler. It learns the step size throughout its warm-up, and the metric anew from each window of draws. */
export const nuts: Sampler = function* (start, { warmup, maxDepth, targetAcceptance, adaptation }, random, report) {
  const { first, edges: edgesOf, learn, earlyDepth }: Adaptation = ADAPTATIONS[adaptation];
  const edges = edgesOf(warmup);
  const dynamics = { metric: first(start), stepSize: 1, maxDepth, random };
  let [current, iteration, gradients] = [start, 0, 0];
  for (const end of [...edges.slice(1), warmup]) {
    dynamics.maxDepth = end < edges[edges.length - 1] ? Math.min(maxDepth, earlyDepth) : maxDepth;
    let settled = yield* findStepSize(current, dynamics);
    dynamics.stepSize = settled;
    const tune = stepSizeTuner(settled, targetAcceptance);
    const window: Evaluation[] = [];
    for (; iteration < end; iteration++) {
      const move = yield* transition(current, dynamics);
      current = move.next;
      gradients += move.gradients;
      [dynamics.stepSize, settled] = tune(move.acceptance);
      if (iteration >= edges[0]) window.push(current);
      report(iteration);
    }
    dynamics.stepSize = settled;
    if (end < warmup) dynamics.metric = learn(window) ?? dynamics.metric;
  }
  return { start: current, stepSize: dynamics.stepSize, gradients, advance: (from) => transition(from, dynamics) };
};

const energyOf = ({ at, momentum }: Phase): number => at.value + dot(momentum, momentum) / 2;

const launch = (at: Evaluation, metric: Metric, { normal }: Random): Phase => ({
  at,
  momentum: at.point.map(normal),
  force: metric.force(at.gradient),
});

function* leapfrog(from: Phase, step: number, metric: Metric): Search<Phase> {
  const halfway = plus(from.momentum, from.force, -step / 2);
  const at = yield plus(from.at.point, metric.velocity(halfway), step);
  const force = metric.force(at.gradient);
  return { at, momentum: plus(halfway, force, -step / 2), force };
}

/** Doubles or halves the step until the chance of accepting one crosses a half. */
function* findStepSize(at: Evaluation, { metric, stepSize, random }: Dynamics): Search<number> {
  const from = launch(at, metric, random);
  let [step, factor] = [stepSize, 0];
  for (let trial = 0; trial < 60; trial++) {
    const wanted = energyOf(yield* leapfrog(from, step, metric)) - energyOf(from) < Math.LN2 ? 2 : 0.5;
    factor ||= wanted;
    if (wanted !== factor) break;
    step *= factor;
  }
  return step;
}

/** One draw of the No-U-Turn sampler (Hoffman and Gelman 2014), in its multinomial form (Betancourt 2017). */
function* transition(from: Evaluation, { metric, stepSize, maxDepth, random }: Dynamics): Search<Transition> {
  const origin = launch(from, metric, random);
  const energy = energyOf(origin);
  const leaf = (phase: Phase, logWeight: number): Tree => ({
    first: phase,
    last: phase,
    momentumSum: phase.momentum,
    logWeight,
    chosen: phase.at,
  });
  let [steps, accepted, diverged] = [0, 0, false];

  /** Gives nothing if the new stretch diverges or turns back on itself. */
  function* grow(end: Phase, step: number, depth: number): Search<Tree | undefined> {
    if (depth === 0) {
      const phase = yield* leapfrog(end, step, metric);
      const logWeight = energy - energyOf(phase);
      steps++;
      diverged = !(logWeight > -DIVERGENCE);
      if (diverged) return undefined;
      accepted += Math.min(1, Math.exp(logWeight));
      return leaf(phase, logWeight);
    }
    const near = yield* grow(end, step, depth - 1);
    const far = near && (yield* grow(near.last, step, depth - 1));
    if (!near || !far || turns(near, far)) return undefined;
    return join(near, far, random.uniform() * (1 + Math.exp(near.logWeight - far.logWeight)) < 1);
  }

  let [tree, step, depth] = [leaf(origin, 0), stepSize, 0];
  for (; depth < maxDepth; depth++) {
    if (random.uniform() < 0.5) [tree, step] = [{ ...tree, first: tree.last, last: tree.first }, -step];
    const far = yield* grow(tree.last, step, depth);
    if (!far) break;
    const hasTurned = turns(tree, far);
    // Favouring the new half moves the draws further apart, and keeps the balance.
    tree = join(tree, far, random.uniform() < Math.exp(far.logWeight - tree.logWeight));
    if (hasTurned) break;
  }
  return { next: tree.chosen, acceptance: accepted / steps, diverged, depth, gradients: steps };
}

function join(near: Tree, far: Tree, choosesFar: boolean): Tree {
  const gap = Math.abs(near.logWeight - far.logWeight);
  return {
    first: near.first,
    last: far.last,
    momentumSum: plus(near.momentumSum, far.momentumSum),
    logWeight: Math.max(near.logWeight, far.logWeight) + Math.log1p(Math.exp(-gap)),
    chosen: (choosesFar ? far : near).chosen,
  };
}

/** Checks the whole, and each half with one step of the other, which catches a turn that falls on the seam. */
function turns(near: Tree, far: Tree): boolean {
  return (
    opposes(near.first, far.last, near.momentumSum, far.momentumSum) ||
    opposes(near.first, far.first, near.momentumSum, far.first.momentum) ||
    opposes(near.last, far.last, far.momentumSum, near.last.momentum)
  );
}

/** Whether either end moves against the sum of two momenta. */
function opposes({ momentum: a }: Phase, { momentum: b }: Phase, some: Vector, rest: Vector): boolean {
  let alongA = 0;
  let alongB = 0;
  for (let i = 0; i < a.length; i++) {
    const sum = some[i] + rest[i];
    alongA += a[i] * sum;
    alongB += b[i] * sum;
  }
  return alongA <= 0 || alongB <= 0;
}
