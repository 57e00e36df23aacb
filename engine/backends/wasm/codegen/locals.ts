import { invariant } from '../../../graph/index.ts';
import { forEachInstruction, type Instruction, type WasmFunction, type WasmType } from './module.ts';

/** Engines refuse a function with more locals than this, its parameters included. */
const MOST_LOCALS = 50_000;
/** They also slow down long before that, since each branch copies the state of every local. */
const FEW_LOCALS = 4000;

/** The same function with locals whose lives don't overlap made one, if it has many: a linear scan. */
export function sharingLocals(wasmFunction: WasmFunction): WasmFunction {
  const { parameters, locals, body } = wasmFunction;
  if (locals.length <= FEW_LOCALS) return wasmFunction;
  const code: Instruction[] = [];
  forEachInstruction(body, (name, immediates) => code.push({ name, immediates }));
  const localAt = ({ name, immediates }: Instruction): number =>
    name.startsWith('local.') ? immediates[0] - parameters.length : -1;

  const shared: WasmType[] = [];
  const free: Record<WasmType, number[]> = { i32: [], f32: [], f64: [], v128: [] };
  const places = new Map<number, number>();
  const endingAt: number[][] = [];
  for (const [local, end] of endsOfLives(code, localAt)) {
    endingAt[end] ??= [];
    endingAt[end].push(local);
  }
  const renamed = code.map((each, at) => {
    const local = localAt(each);
    if (local >= 0 && !places.has(local)) {
      const place = each.name === 'local.get' ? undefined : free[locals[local]].pop();
      places.set(local, place ?? shared.push(locals[local]) - 1);
    }
    for (const ended of endingAt[at] ?? []) free[locals[ended]].push(places.get(ended) as number);
    return local < 0 ? each : { name: each.name, immediates: [parameters.length + (places.get(local) as number)] };
  });
  invariant(parameters.length + shared.length <= MOST_LOCALS, 'a kernel keeps fewer than 50,000 values at once');
  return { ...wasmFunction, locals: shared, body: renamed };
}

/** A local lives to its last use, and to the end of each loop that uses it and began after it was set. */
function endsOfLives(code: readonly Instruction[], localAt: (each: Instruction) => number): Map<number, number> {
  const births = new Map<number, number>();
  const lasts = new Map<number, { end: number }>();
  const open: { start: number; end: number; isLoop: boolean }[] = [];
  const whole = { end: code.length };
  code.forEach((each, at) => {
    const { name } = each;
    if (name === 'block' || name === 'loop' || name === 'if')
      open.push({ start: at, end: at, isLoop: name === 'loop' });
    if (name === 'end') (open.pop() as { end: number }).end = at;
    const local = localAt(each);
    if (local < 0) return;
    // One that is read before it is set counts on the zero that it starts with.
    if (!births.has(local)) births.set(local, name === 'local.get' ? -1 : at);
    const birth = births.get(local) as number;
    lasts.set(local, birth < 0 ? whole : (open.find(({ start, isLoop }) => isLoop && start > birth) ?? { end: at }));
  });
  return new Map([...lasts].map(([local, { end }]) => [local, end]));
}
