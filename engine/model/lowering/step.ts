import type { Node } from '../../graph/index.ts';
import { atSite } from '../definition/blame.ts';
import { type Stops, stopFrame } from './frames.ts';
import { asStored, replayIn } from './replay.ts';
import { rungeKuttaStep } from './runge-kutta.ts';
import { cannotCompute, type Scheme } from './scheme.ts';
import type { Solver } from './solver.ts';
import type { Rule, Unit } from './units.ts';

/** Each history's value at one step: what is `given`, or else what its unit computes. */
export function stepOf(scheme: Scheme, before: Stops, given: (history: string) => Node | undefined): Map<string, Node> {
  const { context } = scheme;
  const values = new Map<string, Node>();
  const stops: Stops = {
    ...before,
    valueAt: (history, lag, read) => (lag === 0 ? (values.get(history) as Node) : before.valueAt(history, lag, read)),
  };
  const replay = replayIn(context, stopFrame(context, stops));
  const compute = (unit: Unit, isAnyGiven: boolean): readonly Node[] => {
    const [name] = unit.histories;
    if (unit.kind === 'fixed') return rungeKuttaStep(unit, context, stops);
    if (unit.kind === 'solver') return (scheme.solver as Solver).advance(stops, isAnyGiven);
    if (unit.kind === 'input') throw cannotCompute(name);
    const update = context.system.equation(name).update as Rule;
    return [atSite(update.site, () => asStored(context, name, replay(update)))];
  };
  for (const unit of scheme.units) {
    const histories = scheme.historiesOf(unit);
    const known = histories.map(given);
    const computed = known.includes(undefined) ? compute(unit, known.some(Boolean)) : [];
    for (const [i, name] of histories.entries()) values.set(name, known[i] ?? computed[i]);
  }
  return values;
}
