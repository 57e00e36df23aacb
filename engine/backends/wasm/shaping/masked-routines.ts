import {
  allExprs,
  apply,
  type Expr,
  loopParts,
  newVariable,
  type Subroutine,
  serialLoop,
  transform,
} from '../../../compiler/index.ts';

const masked = new WeakMap<Subroutine, Subroutine | undefined>();

/**
 * A routine for all lanes at once, if it can have that form. It takes `when` and `otherwise` before its arguments. Its
 * loops run until every lane is done, and a lane that is done keeps its state, so each gets what it would get alone.
 */
export function maskedForm(routine: Subroutine): Subroutine | undefined {
  if (!masked.has(routine))
    masked.set(routine, allExprs([routine.result]).every(suitsLanes) ? mask(routine) : undefined);
  return masked.get(routine);
}

/**
 * Idle lanes hold any values, which must not trap or be reported. SIMD shifts all lanes by one amount. A routine that
 * calls another does so for a rare case, and lanes that waited for each other's rare cases were slower than single calls.
 */
function suitsLanes(expr: Expr): boolean {
  if (expr.kind !== 'op') return expr.kind !== 'call';
  if (expr.op === 'shiftLeft' || expr.op === 'shiftRight') return expr.args[1].kind === 'constant';
  return expr.op !== 'quotient' && expr.op !== 'remainder' && expr.op !== 'exact';
}

function mask({ name, parameters, result }: Subroutine): Subroutine {
  const [when, otherwise] = [newVariable('bool'), newVariable(result.dtype)];
  const [body] = transform([result], (expr) => {
    if (expr.kind !== 'loop') return expr;
    const loop = loopParts(expr);
    const flag = newVariable('bool');
    const again = apply('and', flag, loop.again);
    const states = loop.states.map((state) => ({ ...state, next: apply('where', flag, state.next, state.variable) }));
    return serialLoop({
      ...loop,
      again,
      states: [...states, { variable: flag, initial: when, next: again }],
    });
  });
  return {
    name: `${name}_masked`,
    parameters: [when, otherwise, ...parameters],
    result: apply('where', when, body, otherwise),
    isVector: true,
  };
}
