import { type Buffer, extentOf, isBounded, linearise, sumInBlocks, type Variable } from '../../compiler/index.ts';
import {
  accessesOf,
  type Condition,
  type GroupKernel,
  type Phase,
  type Rounds,
  type Work,
} from '../../compiler/workgroups/index.ts';
import { indent, nameOf } from '../shading.ts';
import { headerWord } from './arguments.ts';
import type { ShaderMemory } from './wgsl-memory.ts';
import type { Printer } from './wgsl-statements.ts';

/** The names in WGSL of the group's number and of the counters round a phase. */
type Names = ReadonlyMap<Variable, string>;

/**
 * The body of a workgroup's kernel. All the threads of a group must reach each barrier, so only what is the same for all
 * of them decides the way there.
 */
export function printPhases(kernel: GroupKernel, memory: ShaderMemory, printer: Printer): string[] {
  const { group, size, registers = [], phases } = kernel.workgroup;
  const { read: everRead } = accessesOf(phases);
  const isReadBack = (buffer: Buffer): boolean => kernel.written.has(buffer) && everRead.has(buffer);

  /** A barrier comes before a phase that touches what an earlier one wrote, or that overwrites what an earlier one read. */
  function printBody(body: readonly Phase[], names: Names, isRepeated: boolean): string[] {
    const [read, written] = [new Set<Buffer>(), new Set<Buffer>()];
    const barrier = (): string[] => {
      const touched = [...read, ...written];
      read.clear();
      written.clear();
      if (size === 1 || touched.length === 0) return [];
      return touched.some(isReadBack) ? ['storageBarrier();', 'workgroupBarrier();'] : ['workgroupBarrier();'];
    };
    const lines = body.flatMap((phase) => {
      const uses = accessesOf([phase]);
      const [reads, writes] = [uses.read, uses.written].map((set) => [...set].filter((x) => !registers.includes(x)));
      const clashes = reads.some((x) => written.has(x)) || writes.some((x) => read.has(x) || written.has(x));
      const before = clashes ? barrier() : [];
      // Rounds end with a barrier of their own.
      if (phase.kind === 'rounds') return [...before, ...printRounds(phase, names)];
      for (const buffer of reads) read.add(buffer);
      for (const buffer of writes) written.add(buffer);
      return [...before, ...printWork(phase, names)];
    });
    return isRepeated ? [...lines, ...barrier()] : lines;
  }

  function printWork({ item, effects }: Work, outer: Names): string[] {
    const [items, first] = [extentOf(item), size > 1 ? 'thread' : '0'];
    const names = new Map([...outer, [item, items > size ? 'item' : first]]);
    const code = linearise({ effects: sumInBlocks(effects), parameters: [...names.keys()] });
    const given = [...names.values()].map((name, i) => `let ${nameOf(code.parameters[i])} = ${name};`);
    const head =
      items > size ? `for (var item = ${first}; item < ${items}; item += ${size}) ` : `if (thread < ${items}) `;
    return [`${items === size ? '' : head}{`, ...indent([...given, ...printer.block(code.body)]), '}'];
  }

  function printRounds({ counter, body, while: condition }: Rounds, outer: Names): string[] {
    const name = `round${outer.size}`;
    const count = isBounded(counter) ? extentOf(counter) : headerWord('count');
    const lines = printBody(body, new Map([...outer, [counter, count === 1 ? '0' : name]]), true);
    if (count === 1) return [condition ? `if (${printTest(condition)}) {` : '{', ...indent(lines), '}'];
    const exit = condition ? [`if (!(${printTest(condition)})) { break; }`] : [];
    return [`for (var ${name} = 0; ${name} < ${count}; ${name}++) {`, ...indent([...exit, ...lines]), '}'];
  }

  function printTest({ cell, least, most }: Condition): string {
    const value = size > 1 ? `workgroupUniformLoad(&${memory.read(cell, '0')})` : memory.read(cell, '0');
    return least === most ? `${value} == ${least}` : `u32(${value} - ${least}) <= ${most - least}u`;
  }

  return printBody(phases, new Map([[group, size > 1 ? 'group' : 'thread']]), false);
}
