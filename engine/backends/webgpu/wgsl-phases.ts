import {
  allExprs,
  type Buffer,
  type Expr,
  extentOf,
  isBounded,
  linearise,
  sumInBlocks,
  type Variable,
} from '../../compiler/index.ts';
import {
  accessesOf,
  type Condition,
  effectsOf,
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

  function printBody(body: readonly Phase[], names: Names, isRepeated: boolean): string[] {
    if (size === 1) return body.flatMap((phase) => printPhase(phase, names));
    const earlier = new Map<Buffer, Access[]>();
    const barrier = (): string[] => {
      const touched = [...earlier.keys()];
      earlier.clear();
      if (touched.length === 0) return [];
      return touched.some(isReadBack) ? ['storageBarrier();', 'workgroupBarrier();'] : ['workgroupBarrier();'];
    };
    const lines = body.flatMap((phase) => {
      const accesses = accessesIn(phase).filter(({ buffer }) => !registers.includes(buffer));
      const waits = accesses.some((access) => earlier.get(access.buffer)?.some((other) => races(other, access)));
      const before = waits ? barrier() : [];
      // Rounds end with a barrier of their own.
      if (phase.kind === 'work')
        for (const access of accesses) earlier.set(access.buffer, [...(earlier.get(access.buffer) ?? []), access]);
      return [...before, ...printPhase(phase, names)];
    });
    return isRepeated ? [...lines, ...barrier()] : lines;
  }

  const printPhase = (phase: Phase, names: Names): string[] =>
    phase.kind === 'work' ? printWork(phase, names) : printRounds(phase, names);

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

/** A phase's use of a buffer. */
interface Access {
  readonly buffer: Buffer;
  readonly writes: boolean;
  /** Which thread uses each value: the first thread uses all, each item uses its own, or any thread may use any. */
  readonly by: 'first' | 'owner' | 'any';
}

function accessesIn(phase: Phase): Access[] {
  const threadFor = (index: Expr): Access['by'] => {
    if (phase.kind === 'rounds') return 'any';
    return extentOf(phase.item) === 1 ? 'first' : index === phase.item ? 'owner' : 'any';
  };
  return allExprs(effectsOf([phase])).flatMap((expr) =>
    'buffer' in expr ? [{ buffer: expr.buffer, writes: expr.kind === 'store', by: threadFor(expr.args[0]) }] : [],
  );
}

/** Whether two uses of a buffer need a barrier between them. One thread sees its own in order. */
const races = (a: Access, b: Access): boolean => (a.writes || b.writes) && (a.by === 'any' || a.by !== b.by);
