import PRELUDE from '../../../shaders/prelude.wgsl?raw';
import {
  allExprs,
  allOfKind,
  apply,
  type Expr,
  extentOf,
  isBounded,
  type Kernel,
  linear,
  linearise,
  sumInBlocks,
  termsOf,
  type Variable,
} from '../../compiler/index.ts';
import { effectsOf, type GroupKernel, isGroupKernel, type Phase } from '../../compiler/workgroups/index.ts';
import { indent, nameOf } from '../shading.ts';
import { type Bindings, headerWord } from './arguments.ts';
import type { Tuning } from './device.ts';
import { QUAD, type Threads } from './threads.ts';
import { ShaderMemory } from './wgsl-memory.ts';
import { Printer } from './wgsl-statements.ts';

/** A kernel's shader. It holds numbers and generated names alone: no text of the user's reaches it. */
export function printShader(kernel: Kernel, threads: Threads, bindings: Bindings, tuning: Tuning): string {
  const memory = new ShaderMemory(kernel, bindings, threads.inQuads);
  const printer = new Printer(kernel, memory, bindings, tuning);
  const main = isGroupKernel(kernel) ? mainOfGroups(kernel, printer) : mainOfThreads(threads, memory, printer);
  const entry = [`@compute @workgroup_size(${threads.groupSize})`, ...main];
  return [...memory.declarations(), ...entry, ...printer.routines(), PRELUDE].join('\n');
}

/** Each thread works alone. */
function mainOfThreads({ effects, count, groupSize }: Threads, memory: ShaderMemory, printer: Printer): string[] {
  const code = linearise({
    effects,
    addressOf(buffer, index) {
      if (!memory.isInQuads(buffer)) return index;
      // An index without bounds may have wrapped round in its terms, which then don't divide one by one.
      if (!isBounded(index)) return apply('shiftRight', index, Math.log2(QUAD));
      const { terms, offset } = termsOf(index);
      return linear(
        terms.map(([term, factor]) => [term, factor / QUAD]),
        offset / QUAD,
      );
    },
  });
  return [
    'fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {',
    `  let thread = ${headerWord('first')} * ${groupSize} + i32(id.x + id.y * groups.x * ${groupSize}u);`,
    `  if (u32(thread) >= ${count}u) { return; }`,
    ...indent(printer.block(code.body)),
    '}',
  ];
}

/** All the threads of a group must reach each barrier, so only what is the same for all of them decides the way there. */
function mainOfGroups(kernel: GroupKernel, printer: Printer): string[] {
  const { group, size, registers = [], phases } = kernel.workgroup;
  const readsBack = allOfKind(kernel.effects, 'load').some(({ buffer }) => kernel.written.has(buffer));

  const barriersAfter = (phase: Phase): string[] => {
    const buffers = allExprs(effectsOf([phase])).flatMap((expr) => ('buffer' in expr ? [expr.buffer] : []));
    if (phase.kind === 'rounds' || buffers.every((buffer) => registers.includes(buffer))) return [];
    const ordersStorage = readsBack && buffers.some((buffer) => kernel.written.has(buffer));
    return ordersStorage ? ['storageBarrier();', 'workgroupBarrier();'] : ['workgroupBarrier();'];
  };
  const printWork = (effects: readonly Expr[], names: ReadonlyMap<Variable, string>): string[] => {
    const code = linearise({ effects: sumInBlocks(effects), parameters: [...names.keys()] });
    const given = [...names.values()].map((name, i) => `let ${nameOf(code.parameters[i])} = ${name};`);
    return [...given, ...printer.block(code.body)];
  };
  const printPhase = (phase: Phase, names: ReadonlyMap<Variable, string>): string[] => {
    if (phase.kind === 'work') {
      const items = extentOf(phase.item);
      const head =
        items > size ? `for (var item = thread; item < ${items}; item += ${size}) ` : `if (thread < ${items}) `;
      const body = printWork(phase.effects, new Map([...names, [phase.item, items > size ? 'item' : 'thread']]));
      return [`${items === size ? '' : head}{`, ...indent(body), '}'];
    }
    const name = `round${names.size}`;
    const [from, to] = isBounded(phase.counter)
      ? ['0', extentOf(phase.counter)]
      : [headerWord('step'), `${headerWord('step')} + ${headerWord('count')}`];
    const inner = new Map([...names, [phase.counter, name]]);
    const body = phase.body.flatMap((each) => [...printPhase(each, inner), ...barriersAfter(each)]);
    return [`for (var ${name} = ${from}; ${name} < ${to}; ${name}++) {`, ...indent(body), '}'];
  };

  const body = phases.flatMap((phase, i) => [
    ...printPhase(phase, new Map([[group, 'group']])),
    ...(i < phases.length - 1 ? barriersAfter(phase) : []),
  ]);
  return [
    'fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) own: u32) {',
    `  let group = ${headerWord('first')} + i32(id.x + id.y * groups.x);`,
    '  let thread = i32(own);',
    `  if (group >= ${extentOf(group)}) { return; }`,
    ...indent(body),
    '}',
  ];
}
