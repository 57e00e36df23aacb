import {
  type Buffer,
  type Code,
  combinerOf,
  type Definition,
  LANES,
  type Operation,
  type Register,
  type Statement,
  type Subroutine,
} from '../../../compiler/index.ts';
import { type RealDType, range } from '../../../graph/index.ts';
import { LARGEST_EXACT_INTEGER } from '../../overflow.ts';
import { maskedForm } from '../shaping/masked-routines.ts';
import { Frame, fromLanes, get, i32, scalarTypeOf, set, shapeOf, typesOf } from './frame.ts';
import { interleaved } from './interleave.ts';
import { sharingLocals } from './locals.ts';
import { loadParts, storeCode } from './memory-ops.ts';
import { type Instructions, instruction, type WasmFunction, type WasmType } from './module.ts';
import { scalarOp } from './scalar-ops.ts';
import { vectorOp } from './vector-ops.ts';

/** What a function takes from the module around it. */
export interface Surroundings {
  argument(name: string): Instructions;
  /** As a float64. */
  scalar(slot: number): Instructions;
  /** The bytes to add to each address in a buffer. */
  offsetOf(buffer: Buffer): number;
  functionIndexOf(routine: Subroutine): number;
  /** Runs at the end, if an `exact` or a `defined` has failed. */
  readonly reportFault: Instructions;
}

type DefinitionOf<Kind> = Extract<Definition, { kind: Kind }>;

export function emitFunction(
  name: string,
  parameters: readonly WasmType[],
  code: Code,
  around: Surroundings,
): WasmFunction {
  const emitter = new Emitter(new Frame(parameters.length, around.offsetOf), around);
  const { frame } = emitter;
  const given = range(parameters.length).map(get);
  const body = [
    frame.prologue,
    code.parameters.map((register) => frame.define(register, given.splice(0, typesOf(register).length))),
    emitter.block(code.body),
    emitter.faultCheck(),
    code.results.map((register) => frame.partsOf(register, register.isVector)),
  ];
  return sharingLocals({
    name,
    parameters,
    results: code.results.flatMap(typesOf),
    locals: frame.locals,
    body,
  });
}

class Emitter {
  readonly frame: Frame;
  readonly #around: Surroundings;
  /** A mask that gathers the lanes where a check has failed. */
  #faults?: number;

  constructor(frame: Frame, around: Surroundings) {
    this.frame = frame;
    this.#around = around;
  }

  block(statements: readonly Statement[]): Instructions {
    return interleaved(statements).map((statement) => this.#statement(statement));
  }

  faultCheck(): Instructions {
    return this.#faults === undefined
      ? []
      : [get(this.#faults), 'v128.any_true', 'if', this.#around.reportFault, 'end'];
  }

  #statement(statement: Statement): Instructions {
    const { frame } = this;
    switch (statement.kind) {
      case 'assign':
        return frame.assign(statement.target, statement.source);
      case 'store':
        return storeCode(frame, statement);
      case 'loop':
        return this.#loop(statement);
      case 'define': {
        const { target, as, isMutable } = statement;
        const parts = this.#parts(as, target);
        return frame.define(target, parts, { isMutable, bits: target.isVector && parts.length === 2 ? 64 : undefined });
      }
    }
  }

  #loop({ counter, from, to, body, again }: Extract<Statement, { kind: 'loop' }>): Instructions {
    const { frame } = this;
    const next = frame.newLocal('i32');
    const goesOn = [get(next), frame.scalar(to), 'i32.lt_s'];
    return [
      [frame.scalar(from), set(next), goesOn, 'if', 'loop'],
      [frame.define(counter, [get(next)]), this.block(body)],
      [get(next), i32(1), 'i32.add', set(next), goesOn, again.known === 1 ? [] : [this.#any(again), 'i32.and']],
      [instruction('br_if', 0), 'end', 'end'],
    ];
  }

  #any(mask: Register): Instructions {
    return mask.isVector ? [this.frame.vector(mask), 'v128.any_true'] : this.frame.scalar(mask);
  }

  #parts(as: Definition, target: Register): Instructions[] {
    const { frame } = this;
    const { dtype } = target;
    switch (as.kind) {
      case 'constant':
        return [instruction(`${scalarTypeOf(dtype)}.const`, as.value)];
      case 'scalar':
        return [scalarOp('cast', [this.#around.scalar(as.slot)], 'int64', dtype) as Instructions];
      case 'argument':
        return [this.#around.argument(as.name)];
      case 'lane':
        return [frame.constant(Int32Array.from(range(LANES)))];
      case 'copy':
        return frame.partsOf(as.source, target.isVector);
      case 'load':
        return loadParts(frame, as.place, target);
      case 'across':
        return [this.#across(as)];
      case 'call':
        return target.isVector ? this.#callInLanes(as, target) : [this.#callInLane(as, 0)];
      case 'op':
        if (as.op === 'defined') return this.#defined(as.args[0]);
        return as.op === 'exact' ? this.#exact(as.args[0]) : this.#op(as.op, as.args, target);
    }
  }

  /** Most operations have both forms. The others borrow the form that they have. */
  #op(op: Operation, args: readonly Register[], { dtype, isVector }: Register): Instructions[] {
    const { frame } = this;
    const inLane = (lane: number): Instructions | undefined =>
      scalarOp(
        op,
        args.map((arg) => frame.scalar(arg, lane)),
        args[0].dtype,
        dtype,
      );
    if (isVector)
      return vectorOp(frame, op, args, dtype) ?? fromLanes(range(LANES).map(inLane) as Instructions[], dtype);
    return [inLane(0) ?? firstLane((vectorOp(frame, op, args, dtype) as Instructions[])[0], dtype)];
  }

  /** Notes any lane past 2^53, and turns a negative zero into zero. */
  #exact(x: Register): Instructions[] {
    const { frame } = this;
    const largest = frame.constant(new Float64Array(2).fill(LARGEST_EXACT_INTEGER));
    const checked = frame
      .vector(x)
      .map((part) => [
        this.#noteFaults([part, 'f64x2.abs', largest, 'f64x2.le', 'v128.not']),
        [part, frame.constant(new Float64Array(2)), 'f64x2.add'],
      ]);
    return x.isVector ? checked : [firstLane(checked[0], x.dtype)];
  }

  /** Notes any lane that is NaN. */
  #defined(x: Register): Instructions[] {
    const checks = this.frame.vector(x).map((part) => this.#noteFaults([part, part, `${shapeOf(x.dtype)}.ne`]));
    return this.frame.partsOf(x, x.isVector).map((part, i) => [checks[i], part]);
  }

  #noteFaults(mask: Instructions): Instructions {
    this.#faults ??= this.frame.newLocal('v128');
    return [mask, get(this.#faults), 'v128.or', set(this.#faults)];
  }

  #across({ op, source }: DefinitionOf<'across'>): Instructions {
    const { dtype } = source;
    const combine = (a: Instructions, b: Instructions): Instructions =>
      scalarOp(combinerOf(op, dtype), [a, b], dtype, dtype) as Instructions;
    const [a, b, c, d] = range(LANES).map((lane) => this.frame.scalar(source, lane));
    return combine(combine(a, b), combine(c, d));
  }

  #callInLane({ routine, args, when, otherwise }: DefinitionOf<'call'>, lane: number): Instructions {
    const { frame } = this;
    const result = [args.map((arg) => frame.scalar(arg, lane)), this.#callOf(routine)];
    if (when.known === 1) return result;
    const local = frame.newLocal(scalarTypeOf(otherwise.dtype));
    const fallback = [frame.scalar(otherwise, lane), set(local)];
    return [fallback, frame.scalar(when, lane), 'if', result, set(local), 'end', get(local)];
  }

  #callInLanes(call: DefinitionOf<'call'>, target: Register): Instructions[] {
    const { frame } = this;
    const { routine, args, when, otherwise } = call;
    const masked = maskedForm(routine);
    const inLanes = (): Instructions[] => range(LANES).map((lane) => this.#callInLane(call, lane));
    const results = masked
      ? [[when, otherwise, ...args].map((arg) => frame.vector(arg)), this.#callOf(masked)]
      : fromLanes(inLanes(), target.dtype);
    const locals = typesOf(target).map((type) => frame.newLocal(type));
    const keep = locals.toReversed().map(set);
    // One test skips all the lanes in the usual case, where none needs the routine.
    const code =
      when.known === 1 ? [results, keep] : [frame.vector(otherwise), keep, this.#any(when), 'if', results, keep, 'end'];
    return locals.map((local, i) => [i === 0 ? code : [], get(local)]);
  }

  #callOf(routine: Subroutine): Instructions {
    return instruction('call', this.#around.functionIndexOf(routine));
  }
}

function firstLane(vector: Instructions, dtype: RealDType): Instructions {
  return [vector, instruction(`${shapeOf(dtype)}.extract_lane`, 0)];
}
