import PRELUDE from '../../../shaders/prelude.wgsl?raw';
import { apply, isBounded, type Kernel, linear, linearise, termsOf } from '../../compiler/index.ts';
import { isGroupKernel } from '../../compiler/workgroups/index.ts';
import { indent } from '../shading.ts';
import { type Bindings, headerWord } from './arguments.ts';
import type { Tuning } from './device.ts';
import { QUAD, type Threads } from './threads.ts';
import { ShaderMemory } from './wgsl-memory.ts';
import { printPhases } from './wgsl-phases.ts';
import { Printer } from './wgsl-statements.ts';

/** A kernel's shader. It holds numbers and generated names alone: no text of the user's reaches it. */
export function printShader(kernel: Kernel, threads: Threads, bindings: Bindings, tuning: Tuning): string {
  const memory = new ShaderMemory(kernel, bindings, threads.inQuads);
  const printer = new Printer(kernel, memory, bindings, tuning);
  const body = isGroupKernel(kernel) ? printPhases(kernel, memory, printer) : printEffects(threads, memory, printer);
  const head = isGroupKernel(kernel) && kernel.workgroup.size > 1 ? headOfGroup(threads) : headOfThread(threads);
  return [
    ...(printer.usesSubgroups ? ['enable subgroups;'] : []),
    ...memory.declarations(),
    `@compute @workgroup_size(${threads.groupSize})`,
    ...head,
    ...indent(body),
    '}',
    ...printer.routines(),
    PRELUDE,
  ].join('\n');
}

const headOfThread = ({ count, groupSize }: Threads): string[] => [
  'fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {',
  `  let thread = ${headerWord('first')} * ${groupSize} + i32(id.x + id.y * groups.x * ${groupSize}u);`,
  `  if (u32(thread) >= ${count}u) { return; }`,
];

const headOfGroup = ({ count, groupSize }: Threads): string[] => [
  'fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) own: u32) {',
  `  let group = ${headerWord('first')} + i32(id.x + id.y * groups.x);`,
  '  let thread = i32(own);',
  `  if (group >= ${count / groupSize}) { return; }`,
];

function printEffects({ effects }: Threads, memory: ShaderMemory, printer: Printer): string[] {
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
  return printer.block(code.body);
}
