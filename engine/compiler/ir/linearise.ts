import { invariant, postorder, type RealDType } from '../../graph/index.ts';
import { combine, finalValue, identity, loopParts, serialLoop } from './control.ts';
import {
  type Buffer,
  type Expr,
  type ExprOf,
  int,
  knownValue,
  LANE,
  LANES,
  newVariable,
  type Variable,
} from './expr.ts';
import { linear, termsOf } from './indices.ts';
import { apply } from './operations.ts';
import { allExprs, transform } from './rewrite.ts';
import type { Code, Definition, Place, Register, Statement } from './statements.ts';

export interface Source {
  /** Stores, and loops that store. */
  readonly effects?: readonly Expr[];
  /** Values to leave in registers. */
  readonly results?: readonly Expr[];
  /** Free variables, whose values come from outside. */
  readonly parameters?: readonly Variable[];
  readonly areVectors?: boolean;
  /** Turns an index into the backend's kind of address, so that its arithmetic is hoisted too. */
  readonly addressOf?: (buffer: Buffer, index: Expr) => Expr;
  /** Stores each result as soon as it is known, which frees its register, unless its buffer is also read. */
  readonly storesEarly?: boolean;
}

/** Orders expressions into statements. Each is computed once, in the outermost loop that knows all it depends on. */
export function linearise({
  effects = [],
  results = [],
  parameters = [],
  areVectors = false,
  addressOf = (_, index) => index,
  storesEarly = false,
}: Source): Code {
  const given = allExprs([...effects, ...results]);
  const isLowered = given.every((expr) => expr.kind !== 'reduce' && lowered(expr) === expr);
  const roots = isLowered ? [...effects, ...results] : transform([...effects, ...results], lowered);
  const exprs = isLowered ? given : allExprs(roots);
  const read = new Set(exprs.filter((expr) => expr.kind === 'load').map((expr) => expr.buffer));
  const loops = exprs.filter((expr) => expr.kind === 'loop');
  const scheduler = new Scheduler(loops, addressOf, (buffer) => storesEarly && !read.has(buffer));
  const { top } = scheduler;
  const registers = parameters.map((parameter) => scheduler.bind(parameter, top, areVectors));
  const values = scheduler.perform(roots.slice(0, effects.length), roots.slice(effects.length), top);
  return { parameters: registers, body: top.statements, results: values };
}

function lowered(expr: Expr): Expr {
  if (expr.kind === 'reduce') return reductionAsLoop(expr);
  if (expr.kind !== 'op' || (expr.op !== 'quotient' && expr.op !== 'remainder')) return expr;
  const [x, divisor] = expr.args;
  const bits = Math.log2(knownValue(divisor) ?? 0);
  if (!Number.isInteger(bits)) return expr;
  if (expr.op === 'remainder') return apply('and', x, 2 ** bits - 1);
  return x.min >= 0 ? apply('shiftRight', x, bits) : expr;
}

function reductionAsLoop({ op, counter, dtype, args: [term] }: ExprOf<'reduce'>): Expr {
  const variable = newVariable(dtype);
  const state = { variable, initial: identity(op, dtype), next: combine(op, variable, term) };
  return finalValue(serialLoop({ counter, states: [state] }), 0);
}

/** The body of the function, or of one loop. */
class Scope {
  readonly statements: Statement[] = [];
  readonly registers = new Map<Expr, Register>();
  /** For each loop that has run in this scope, the registers of its variables. */
  readonly finals = new Map<Expr, Register[]>();
  readonly depth: number;
  readonly parent?: Scope;

  constructor(parent?: Scope) {
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
  }
}

class Scheduler {
  readonly top = new Scope();
  readonly #loops: readonly ExprOf<'loop'>[];
  readonly #addressOf: Required<Source>['addressOf'];
  readonly #isEarly: (buffer: Buffer) => boolean;
  #scopeOf = new Map<Variable, Scope>([[LANE, this.top]]);
  #current = this.top;
  #registerCount = 0;

  constructor(
    loops: readonly ExprOf<'loop'>[],
    addressOf: Required<Source>['addressOf'],
    isEarly: (buffer: Buffer) => boolean,
  ) {
    this.#isEarly = isEarly;
    this.#loops = loops;
    this.#addressOf = addressOf;
  }

  bind(variable: Variable, scope: Scope, isVector: boolean): Register {
    const register = this.#newRegister(variable.dtype, isVector);
    this.#scopeOf.set(variable, scope);
    scope.registers.set(variable, register);
    return register;
  }

  /** All loads come before all stores, so a step sees the buffers as the step before left them. */
  perform(effects: readonly Expr[], values: readonly Expr[], scope: Scope): Register[] {
    const loops = effects.filter((effect) => effect.kind === 'loop');
    for (const loop of loops) if (!scope.finals.has(loop)) this.#runLoops(loops.filter(sharesStepsWith(loop)), scope);
    const registers = values.map((value) => this.#registerOf(value));
    const waiting: Statement[] = [];
    for (const effect of effects) {
      if (effect.kind !== 'store' || knownValue(effect.args[2]) === 0) continue;
      const { buffer, adds, args } = effect;
      const place = this.#placeOf(buffer, args[0]);
      const [value, when] = [this.#registerOf(args[1]), this.#registerOf(args[2])];
      (this.#isEarly(buffer) ? scope.statements : waiting).push({ kind: 'store', place, value, when, adds });
    }
    for (const statement of waiting) scope.statements.push(statement);
    return registers;
  }

  #newRegister(dtype: RealDType, isVector: boolean, known?: number): Register {
    return { id: this.#registerCount++, dtype, isVector, known };
  }

  #homeOf(expr: Expr): Scope {
    let home = this.top;
    for (const variable of expr.free) {
      const scope = this.#scopeOf.get(variable);
      invariant(scope, 'a variable is read only inside its loop');
      if (scope.depth > home.depth) home = scope;
    }
    return home;
  }

  #isVector(expr: Expr): boolean {
    return expr.free.some((x) => x === LANE || this.#scopeOf.get(x)?.registers.get(x)?.isVector);
  }

  #registerOf(root: Expr): Register {
    const known = (expr: Expr): Register | undefined => this.#homeOf(expr).registers.get(expr);
    const found = known(root);
    if (found) return found;
    const operandsOf = (expr: Expr): readonly Expr[] => (expr.kind === 'op' && !known(expr) ? expr.args : []);
    for (const expr of root.kind === 'op' ? postorder([root], operandsOf) : [root]) {
      if (!known(expr)) this.#homeOf(expr).registers.set(expr, this.#compute(expr));
    }
    return known(root) as Register;
  }

  #compute(expr: Expr): Register {
    if (expr.kind === 'final') return this.#finalsOf(expr.args[0] as ExprOf<'loop'>)[expr.position];
    const as = this.#definitionOf(expr);
    const target = this.#newRegister(expr.dtype, this.#isVector(expr), knownValue(expr));
    this.#homeOf(expr).statements.push({ kind: 'define', target, as });
    return target;
  }

  #definitionOf(expr: Expr): Definition {
    const registers = (): Register[] => expr.args.map((arg) => this.#registerOf(arg));
    switch (expr.kind) {
      case 'constant':
      case 'scalar':
      case 'argument':
        return expr;
      case 'linear':
        return this.#lastStepOfSum(expr);
      case 'op':
        return { kind: 'op', op: expr.op, args: registers() };
      case 'load':
        return { kind: 'load', place: this.#placeOf(expr.buffer, expr.args[0]) };
      case 'across':
        return { kind: 'across', op: expr.op, source: registers()[0] };
      case 'call': {
        const [when, otherwise, ...args] = registers();
        return { kind: 'call', routine: expr.routine, args, when, otherwise };
      }
      default:
        invariant(expr === LANE, `a ${expr.kind} has no value`);
        return { kind: 'lane' };
    }
  }

  /** Adds the term that changes most often last, so that the sum of the others is hoisted. */
  #lastStepOfSum(sum: Expr): Definition {
    const { terms, offset } = termsOf(sum);
    const urgency = ([term]: (typeof terms)[number]): number => 2 * this.#homeOf(term).depth + +this.#isVector(term);
    const last = terms.reduce((latest, term) => (urgency(term) >= urgency(latest) ? term : latest));
    const rest = linear(
      terms.filter((term) => term !== last),
      offset,
    );
    const [op, operands] =
      knownValue(rest) === 0 ? (['mul', [last[0], int(last[1])]] as const) : (['add', [rest, linear([last])]] as const);
    return { kind: 'op', op, args: operands.map((operand) => this.#registerOf(operand)) };
  }

  #placeOf(buffer: Buffer, index: Expr): Place {
    const { terms, offset } = termsOf(index);
    const isEven = terms.every(([term]) => term === LANE || !this.#isVector(term));
    const stride = isEven ? (terms.find(([term]) => term === LANE)?.[1] ?? 0) : 0;
    const moving = isEven ? terms.filter(([term]) => term !== LANE) : terms;
    // Neighbours share a base and differ by the offset, as far as the base stays near the buffer.
    const separate = offset > 0 && linear(moving).min >= 0 ? offset : offset & (LANES - 1);
    const base = this.#registerOf(this.#addressOf(buffer, linear(moving, offset - separate)));
    return { buffer, base, offset: separate, stride };
  }

  #finalsOf(loop: ExprOf<'loop'>): Register[] {
    for (let scope: Scope | undefined = this.#current; scope; scope = scope.parent) {
      const finals = scope.finals.get(loop);
      if (finals) return finals;
    }
    const home = this.#homeOf(loop);
    const canRunHere = (other: Expr): boolean =>
      other.free.every((x) => this.#scopeOf.has(x)) && this.#homeOf(other) === home && !home.finals.has(other);
    this.#runLoops(this.#loops.filter(sharesStepsWith(loop)).filter(canRunHere), home);
    return home.finals.get(loop) as Register[];
  }

  #runLoops(loops: readonly ExprOf<'loop'>[], parent: Scope): void {
    const parts = loops.map(loopParts);
    const states = parts.flatMap((part) => part.states);
    const [from, to] = [parts[0].from, parts[0].to].map((bound) => this.#registerOf(bound));
    const initials = states.map((state) => this.#registerOf(state.initial));
    const areVectors = loops.map((loop) => this.#isVector(loop));

    const outside = { scopeOf: this.#scopeOf, current: this.#current };
    const scope = new Scope(parent);
    this.#scopeOf = new Map(outside.scopeOf);
    this.#current = scope;
    const counter = this.bind(parts[0].counter, scope, false);
    const variables = loops.map((loop, i) => loop.variables.map((x) => this.bind(x, scope, areVectors[i])));
    const targets = variables.flat();
    const values = [...states.map((state) => state.next), parts[0].again];
    const results = this.perform(
      parts.flatMap((part) => part.effects),
      values,
      scope,
    );
    // A next value may be another variable, which the assignments would overwrite.
    const settled = results.map((result) => (targets.includes(result) ? this.#copyOf(result, scope) : result));
    scope.statements.push(...targets.map((target, i): Statement => ({ kind: 'assign', target, source: settled[i] })));
    this.#scopeOf = outside.scopeOf;
    this.#current = outside.current;

    targets.forEach((target, i) => {
      parent.statements.push({ kind: 'define', target, as: { kind: 'copy', source: initials[i] }, isMutable: true });
    });
    parent.statements.push({ kind: 'loop', counter, from, to, body: scope.statements, again: settled[targets.length] });
    loops.forEach((loop, i) => {
      parent.finals.set(loop, variables[i]);
    });
  }

  #copyOf(source: Register, scope: Scope): Register {
    const target = this.#newRegister(source.dtype, source.isVector);
    scope.statements.push({ kind: 'define', target, as: { kind: 'copy', source } });
    return target;
  }
}

/** Whether two loops count alike, and so can be one. */
function sharesStepsWith(loop: ExprOf<'loop'>): (other: ExprOf<'loop'>) => boolean {
  const isSame = (a: Expr, b: Expr): boolean => a === b || (a.kind === 'constant' && a.value === knownValue(b));
  return (other) => other.counter === loop.counter && [0, 1, 2].every((i) => isSame(loop.args[i], other.args[i]));
}
