/** A model as inference sees it: a run that is not evaluated. */
import { toArray } from '../array/index.ts';
import type { Arrays, Source, Subject } from '../inference/index.ts';
import { isNumeric, overridden } from './definition/params.ts';
import { objectOf } from './definition/terms.ts';
import { callWithRules } from './lowering/operate.ts';
import { recordedOf } from './lowering/record.ts';
import { graphOfRun } from './lowering/run.ts';
import { prepare } from './lowering/scheme.ts';
import { settle } from './lowering/setting.ts';
import type { System } from './lowering/system.ts';

export const sourceOf = (system: System): Source => ({
  keys: ['init'],
  subjectOf: (options) => subjectOf(system, options),
});

function subjectOf(system: System, { params, init, seed, dtype }: Parameters<Source['subjectOf']>[0]): Subject {
  const options = { params, init, seed, dtype };
  const numeric = [...overridden(system.definition.params, params)].filter(([, value]) => isNumeric(value));
  return {
    params: Object.fromEntries(numeric.map(([name, value]) => [name, toArray(value)])),
    dtype,
    seed,
    addedAxes: () => (params || init ? settle(system, options).addedAxes : []),
    unroll(free, seedOffset) {
      const setting = settle(system, options, { free, seedOffset });
      const recorded = recordedOf(system, undefined);
      const { arrays } = graphOfRun(prepare(setting), recorded);
      return {
        histories: objectOf([...recorded.keys()], arrays),
        params: Object.fromEntries(setting.params) as Arrays,
      };
    },
    call: (work, scope, added) => callWithRules(work, scope, { dtype, added }),
  };
}
