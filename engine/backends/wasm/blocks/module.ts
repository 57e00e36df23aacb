import { argument, type Buffer, type Expr, type Kernel, linear, type Repeat } from '../../../compiler/index.ts';
import { get } from '../codegen/frame.ts';
import { ModuleBuilder } from '../codegen/kernel-module.ts';
import { bytesInMemory } from '../codegen/memory-ops.ts';
import { type Instructions, instruction, type WasmFunction } from '../codegen/module.ts';
import { shapeWhole } from '../shaping/tasks.ts';
import { driverOf, type Entries, entryOf } from './driver.ts';
import { BLOCK, type FrameLayout } from './layout.ts';

const PARAMETERS = ['frame', 'step', 'count'];

/** One module for a whole loop in blocks: a function for each of its kernels, and the driver that calls them. */
export function blockFunctions(loop: Repeat, layout: FrameLayout): WasmFunction[] {
  const inFrame = (type: string, offset: number): Instructions => [get(0), instruction(`${type}.load`, offset)];
  const module = new ModuleBuilder({
    parameters: PARAMETERS,
    argument: (name) => inFrame('i32', name === 'block' ? BLOCK : Number(name)),
    scalar: (slot) => inFrame('f64', layout.scalars.get(slot) as number),
    addressOf: (buffer: Buffer, index: Expr): Expr =>
      linear([
        [argument(`${layout.addresses.get(buffer) ?? 'frame'}`), 1],
        [index, bytesInMemory(buffer.dtype)],
      ]),
    offsetOf: (buffer) => layout.offsets.get(buffer) ?? 0,
  });
  const entries = new Map<Kernel, Entries>();
  for (const kernel of layout.flags.keys())
    entries.set(kernel, module.addKernel(shapeWhole(kernel), `${entries.size}`));
  module.add(entryOf(layout, module.add(driverOf(loop, layout, entries))));
  return module.finish();
}
