import { allocate, type HostArray, type Node, type Program, type RealDType } from '../../graph/index.ts';
import type { Backend, Counters, DeviceBuffer, Executable } from '../backend.ts';
import { finishInSlices } from '../slices.ts';
import { evaluateInSlices } from './evaluate.ts';

export { evaluateNow } from './evaluate.ts';

interface HostBuffer extends DeviceBuffer {
  readonly values: HostArray;
}

const hold = (values: HostArray, dtype: RealDType): HostBuffer => ({ dtype, length: values.length, values });
const valuesIn = (buffer: DeviceBuffer): HostArray => (buffer as HostBuffer).values;

/** The plain reference. It generates no code, so it runs under any content security policy. */
export function createJsBackend(counters: Counters): Backend {
  return {
    name: 'js',
    refusal: () => undefined,
    compile: async (program) => interpreterOf(program, counters),
    upload: hold,
    async download(buffer, into = allocate(buffer.dtype, buffer.length)) {
      into.set(valuesIn(buffer));
      return into;
    },
    release() {},
    close() {},
  };
}

function interpreterOf(program: Program, counters: Counters): Executable {
  return {
    kernels: () => [],
    async run(inputs, scalars, pause) {
      const bindings = new Map<Node, HostArray>(program.inputs.map((node, i) => [node, valuesIn(inputs[i])]));
      program.scalars.forEach((node, i) => {
        bindings.set(node, allocate(node.dtype, 1).fill(scalars[i]));
      });
      counters.submits++;
      const results = await finishInSlices(evaluateInSlices(program.roots, bindings), pause);
      return results.map((values, i) => hold(values, program.roots[i].dtype));
    },
  };
}
