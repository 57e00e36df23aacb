/** A model as inference sees it: a run that is not evaluated. */
import { toArray } from '../array/index.ts';
import { slice } from '../axes/index.ts';
import { ArgumentError, quote } from '../errors/index.ts';
import { withoutSizeLimit } from '../graph/index.ts';
import type { Arrays, LazyRun, Source, Subject } from '../inference/index.ts';
import { SOLVER_OPTIONS } from './definition/methods.ts';
import { isNumeric, overridden } from './definition/params.ts';
import { objectOf } from './definition/terms.ts';
import { Call } from './lowering/call.ts';
import { callWithRules } from './lowering/cost-rules.ts';
import { type Recorded, recordedOf } from './lowering/record.ts';
import { graphOfRun, type RunGraph } from './lowering/run.ts';
import { settle } from './lowering/setting.ts';
import type { System } from './lowering/system.ts';

/** The model's solver must be loaded. */
export const sourceOf = (system: System): Source => ({
  keys: ['init', ...SOLVER_OPTIONS],
  subjectOf: (options) => subjectOf(system, options),
});

function subjectOf(system: System, options: Parameters<Source['subjectOf']>[0]): Subject {
  const { params, init, seed, dtype } = options;
  const numeric = [...overridden(system.definition.params, params)].filter(([, value]) => isNumeric(value));
  return {
    params: Object.fromEntries(numeric.map(([name, value]) => [name, toArray(value)])),
    dtype,
    seed,
    addedAxes: () => (params || init ? settle(system, options).sweep.axes : []),
    unroll(free, seedOffset) {
      const setting = settle(system, { ...options, independent: false }, { free, seedOffset });
      const recorded = recordedOf(system, undefined);
      const { arrays, checks, judge } = graphOfRun(new Call(setting), recorded);
      return {
        histories: objectOf([...recorded.keys()], arrays),
        params: Object.fromEntries(setting.params) as Arrays,
        failures: { checks, judge },
      };
    },
    call: (work, scope, added) => callWithRules(work, scope, { dtype, added }),
  };
}

/** A run with every history whole, for summaries to be taken from. `judge` takes the values of `alongside`. */
export function lazyRunOf(call: Call, recorded: Recorded): LazyRun & Pick<RunGraph, 'judge'> {
  const { system, params, dtype } = call.setting;
  const all = recordedOf(system, undefined);
  const { arrays, checks, judge } = withoutSizeLimit(() => graphOfRun(call, all));
  const histories: Arrays = objectOf([...all.keys()], arrays);
  const kept = [...recorded].map(([name, { history, every, byEvents }]) => {
    if (byEvents) throw new ArgumentError(`${quote(name)} can't be recorded at its events in a run with summaries.`);
    const stops = every ? slice(undefined, undefined, every) : -1;
    return [name, withoutSizeLimit(() => histories[history].isel(stops))];
  });
  return {
    scope: { ...histories, ...(Object.fromEntries(params) as Arrays) },
    recorded: Object.fromEntries(kept),
    alongside: checks,
    judge,
    call: (work, scope) => callWithRules(work, scope, { dtype, added: [] }),
  };
}
