import { type Kernel, kernelsOf, type Plan, planProgram, type Target } from '../../compiler/index.ts';
import {
  arrange,
  inOrder,
  literal,
  map,
  type Node,
  type Program,
  positionsAlong,
  range,
  reduce,
  rewrite,
  type ScatterNode,
  sizeOf,
} from '../../graph/index.ts';
import type { Limits } from './context.ts';
import { buffersReadBy, type Passes, passesOf, scalarsReadBy } from './passes.ts';

/** Each state in a register is a draw that makes all the steps again. */
const MOST_REGISTER_STATES = 8;
/** Past this, the CPU adds values at their positions long before a GPU has compared them all. */
const MOST_COMPARISONS = 2 ** 26;

const TARGET = {
  device: 'gpu',
  launchCost: 200_000,
  parallelItems: 32_768,
  shortestChunk: 16,
  interleavesChunks: true,
} satisfies Partial<Target>;

/** A program's plan, with each kernel as draws. */
export interface Layout {
  readonly plan: Plan;
  readonly kernels: ReadonlyMap<Kernel, Passes>;
}

/** How a program runs in WebGL, or why it can't. */
export function layOut(program: Program, limits: Limits): Layout | string {
  const nodes = inOrder(program.roots);
  if (nodes.some((node) => node.kind === 'loop' && node.while !== undefined && node.steps > 1))
    return 'the work has a loop that its data end, as adaptive steps, events and exact reactions do, and WebGL has none';
  const scatter = nodes.find((node) => node.kind === 'scatter' && comparisonsFor(node) > MOST_COMPARISONS);
  if (scatter) {
    const [values, places] = [scatter.inputs[0], scatter].map(({ shape }) => sizeOf(shape));
    return `the work adds ${values} values into ${places} places by position, and a WebGL shader cannot choose where it writes`;
  }
  const roots = rewrite(program.roots, (node) => (node.kind === 'scatter' ? asReduction(node) : node));
  const layOutWith = (registerStates: number): Layout | string => {
    const plan = planProgram({ ...program, roots }, { ...TARGET, buffersPerKernel: limits.textures, registerStates });
    return intoDraws(plan, limits);
  };
  // A time loop fits in a shader unless it records its steps or reads too much; else each step is drawn.
  const inRegisters = layOutWith(MOST_REGISTER_STATES);
  return typeof inRegisters === 'string' && nodes.some((node) => node.kind === 'loop') ? layOutWith(0) : inRegisters;
}

const comparisonsFor = ({ inputs, shape, axis }: ScatterNode): number => sizeOf(inputs[0].shape) * shape[axis];

/** Each place reduces the values whose position is its own. */
function asReduction({ inputs, shape, axis, dtype, isMax }: ScatterNode): Node {
  const rank = shape.length + 1;
  const [values, positions] = inputs.map((input) => arrange(input, rank, range(rank - 1).with(axis, rank - 1)));
  const isOwn = map('eq', positions, positionsAlong(shape[axis], axis, rank));
  if (!isMax) return reduce('sum', map('where', isOwn, values, literal(0, dtype)), [rank - 1]);
  const counts = map('and', isOwn, map('not', map('isnan', values)));
  const greatest = reduce('max', map('where', counts, values, literal(-Infinity, dtype)), [rank - 1]);
  return map('where', reduce('max', counts, [rank - 1]), greatest, literal(NaN, dtype));
}

function intoDraws(plan: Plan, limits: Limits): Layout | string {
  const buffers = [...plan.inputs, ...plan.schedule.flatMap(({ allocate }) => allocate)];
  const tooLong = buffers.find(({ length }) => length > limits.values);
  if (tooLong)
    return `the work needs an array of ${tooLong.length} values, and this GPU's textures hold ${limits.values}`;

  const kernels = new Map<Kernel, Passes>();
  for (const kernel of kernelsOf(plan.schedule.map(({ step }) => step))) {
    const draws = passesOf(kernel);
    if (typeof draws === 'string') return draws;
    for (const pass of draws.passes) {
      const [textures, scalars] = [buffersReadBy(pass).length, scalarsReadBy(pass).length];
      if (textures > limits.textures)
        return `one shader would read ${textures} arrays, and this GPU's limit is ${limits.textures}`;
      if (scalars > limits.scalars)
        return `one shader would read ${scalars} numbers, and this GPU's limit is ${limits.scalars}`;
    }
    kernels.set(kernel, draws);
  }
  return { plan, kernels };
}
