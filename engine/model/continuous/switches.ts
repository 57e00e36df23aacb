/**
 * A switch is a part of a rule that jumps: a comparison, a floor, a sign. Through each step it is locked to its mode,
 * the value that it had at the start, so the step sees smooth equations. The step is then cut where a switch flips.
 */
import {
  inOrder,
  isFloat,
  Linearisation,
  literal,
  map,
  mapIn,
  type Node,
  postorder,
  rewrite,
  variable,
} from '../../graph/index.ts';

export interface Switch {
  /** A variable: what the rules read in place of `value`. */
  readonly mode: Node;
  /** What the mode should be. It reads the modes of the switches inside it, which come before it in a list. */
  readonly value: Node;
  /** A smooth quantity that is constant on the surface where the switch flips, by which gradients move the time. */
  readonly level?: Node;
  /** Whether it can flip and flip back within one step. */
  readonly mayReturn: boolean;
  /** Whether it reads a state and steers a derivative, so that the solution may slide along its surface. */
  readonly maySlide: boolean;
}

/** How a node jumps: its value is `rebuild(value)`, which is smooth while `value` is fixed. */
interface Jump {
  readonly value: Node;
  readonly level: Node;
  rebuild(mode: Node): Node;
}

const isCorner = (node: Node): boolean => node.kind === 'map' && ['absolute', 'minimum', 'maximum'].includes(node.op);

function jumpOf(node: Node): Jump | undefined {
  const [a, b] = node.inputs;
  if (!a || !isFloat(a.dtype)) return undefined;
  const itself = (level: Node): Jump => ({ value: node, level, rebuild: (mode) => mode });
  if (node.kind === 'cast') return isFloat(node.dtype) || node.dtype === 'bool' ? undefined : itself(a);
  if (node.kind !== 'map') return undefined;
  switch (node.op) {
    case 'lt':
    case 'le':
    case 'gt':
    case 'ge':
      return itself(map('sub', a, b));
    case 'floor':
    case 'ceil':
    case 'trunc':
    case 'rint':
    case 'sign':
    case 'signbit':
      return itself(a);
    case 'floorDiv':
      return itself(map('div', a, b));
    case 'mod':
      return {
        value: map('floorDiv', a, b),
        level: map('div', a, b),
        rebuild: (turns) => map('sub', a, map('mul', turns, b)),
      };
    case 'absolute':
      return corner(node, literal(0, a.dtype), a, map('neg', a));
    case 'maximum':
      return corner(node, b, a, b);
    case 'minimum':
      return corner(node, b, b, a);
    default:
      return undefined;
  }
}

/** For a node that is `above` where its first input passes `edge`, and otherwise `below`. */
function corner(node: Node, edge: Node, above: Node, below: Node): Jump {
  const [x] = node.inputs;
  return {
    value: map('gt', x, edge),
    level: map('sub', x, edge),
    rebuild: (isAbove) => map('where', map('isnan', node), node, map('where', isAbove, above, below)),
  };
}

export interface Rules {
  readonly t: Node;
  /** The variables that change within a step, besides `t`. */
  readonly moving: readonly Node[];
  readonly derivatives: readonly Node[];
  readonly conditions: readonly Node[];
  /** 0-d bool: where it holds, the derivatives read the switches' values and not their modes. */
  readonly isUnlocked: Node;
}

/** Finds the switches in the rules, and gives the rules as they are with those locked. */
export function lockSwitches({ t, moving, derivatives, conditions, isUnlocked }: Rules): {
  switches: Switch[];
  derivatives: Node[];
  conditions: Node[];
} {
  const outsideLoops = (roots: readonly Node[]): Set<Node> =>
    new Set(inOrder(roots, (node) => (node.kind === 'loop' ? [] : node.inputs)));
  const [steering, watched] = [outsideLoops(derivatives), outsideLoops(conditions)];
  const [ofState, ofAnything] = [new Set(moving), new Set([t, ...moving])];
  const switches: Switch[] = [];
  const modes = new Map<Node, Node>();

  const watch = ({ value, level }: Jump, steers: boolean): Node => {
    const mode = variable(value.shape, value.dtype);
    const readsState = value.inputs.some((input) => ofState.has(input));
    switches.push({ mode, value, level, mayReturn: readsState, maySlide: readsState && steers });
    if (!readsState) switches.push(...turningPointOf(level, t));
    return mode;
  };
  const locked = rewrite([...derivatives, ...conditions], (node, original) => {
    if (!node.inputs.some((input) => ofAnything.has(input))) return node;
    const readsState = node.inputs.some((input) => ofState.has(input));
    // Error control finds a corner in a function of the state, but a narrow ramp in time can fall between the stages.
    const isSought = (steering.has(original) || watched.has(original)) && !(readsState && isCorner(node));
    const jump = isSought ? jumpOf(node) : undefined;
    if (jump) modes.set(original, watch(jump, steering.has(original)));
    const result = jump ? jump.rebuild(modes.get(original) as Node) : node;
    if (watched.has(original)) for (const side of sidesOf(node)) watch(side, false);
    if (result === modes.get(original)) return result;
    ofAnything.add(result);
    if (readsState) ofState.add(result);
    return result;
  });
  if (switches.length === 0) return { switches, derivatives: [...derivatives], conditions: [...conditions] };
  const unlockable = rewrite(derivatives, (node, original) => {
    const [mode, jump] = [modes.get(original), modes.has(original) && jumpOf(node)];
    return mode && jump ? jump.rebuild(map('where', isUnlocked, jump.value, mode)) : node;
  });
  return { switches, derivatives: unlockable, conditions: locked.slice(derivatives.length) };
}

/** An equality holds for an instant. A step that is cut on each side of it ends at that instant. */
function sidesOf(node: Node): Jump[] {
  if (node.kind !== 'map' || (node.op !== 'eq' && node.op !== 'ne')) return [];
  return (['ge', 'le'] as const).flatMap((side) => jumpOf(map(side, ...node.inputs)) ?? []);
}

/** A switch where a function of time turns round. Between those it is monotonic, so no pulse is too short to be seen. */
function turningPointOf(level: Node, t: Node): Switch[] {
  const [rate] = new Linearisation([level]).along(new Map([[t, literal(1, t.dtype)]])).tangents;
  if (!rate || !inOrder([rate]).includes(t)) return [];
  const value = mapIn(rate.dtype)('gt', rate, 0);
  return [{ mode: variable(value.shape, 'bool'), value, mayReturn: true, maySlide: false }];
}

/** As `substitute`, but a definition may itself read nodes that are defined. */
export function expand(roots: readonly Node[], definitions: ReadonlyMap<Node, Node>): Node[] {
  const expanded = new Map<Node, Node>();
  const lookUp = (node: Node): Node => expanded.get(node) as Node;
  const partsOf = (node: Node): readonly Node[] =>
    definitions.has(node) ? [definitions.get(node) as Node] : node.inputs;
  for (const node of postorder(roots, partsOf)) {
    const inputs = partsOf(node).map(lookUp);
    const isSame = inputs.every((input, i) => input === node.inputs[i]);
    expanded.set(node, definitions.has(node) ? inputs[0] : isSame ? node : { ...node, inputs });
  }
  return roots.map(lookUp);
}
