/** A system's rules, traced once on variables, to be evaluated wherever a step needs them. */
import { broadcast, inOrder, map, mapIn, type Node, sizeOf, substitute, variable } from '../../graph/index.ts';
import { type Delayed, emptyPast, lookBack, type Past } from './delays.ts';
import { flatten, mapNodes, unflatten, zip } from './records.ts';
import { expand, lockSwitches, type Switch } from './switches.ts';
import type { DynamicalSystem } from './system.ts';
import { TABLEAUS } from './tableaus.ts';
import { Layout, type Vector } from './vectors.ts';

/** Up to this many states stay apart, where scalars live in registers. More are packed, which keeps the code short. */
const MOST_APART = 12;

/** All that the rules read. */
export interface Point {
  readonly t: Node;
  readonly y: Vector;
  readonly still: readonly Node[];
  /** One for each switch. */
  readonly modes: readonly Node[];
  /** 0-d bool: whether the derivatives disregard the modes. */
  readonly isUnlocked: Node;
  /** The length of the step that is being taken. */
  readonly h: Node;
  readonly past?: Past;
}

export class Equations {
  readonly layout: Layout;
  /** The variables that the fields below read. */
  readonly blank: Point;
  /** The moving states as the rules read them, and the derivative of each. */
  readonly states: readonly Node[];
  readonly derivatives: readonly Node[];
  readonly switches: readonly Switch[];
  /** One for each event that has a condition. They read no modes. */
  readonly conditions: readonly (Node | undefined)[];
  readonly delayed: readonly Delayed[];
  readonly atol: Vector;
  #slope?: Vector;

  /** `like` gives the states' shapes. */
  constructor(system: DynamicalSystem, like: readonly Node[]) {
    const { dtype, method, delays, events } = system;
    const tableau = TABLEAUS[method];
    const blankLike = (x: Node): Node => variable(x.shape, x.dtype);
    const [t, h, isUnlocked] = [variable([], dtype), variable([], dtype), variable([], 'bool')];
    const now = { t, y: like.map(blankLike) };
    const lagged = delays.map(({ state, arrange }) => blankLike(arrange?.(like[state]) ?? like[state]));
    const rules = system.derivatives(now, lagged);

    const layout = layoutOf(system, like, rules);
    const moving = layout.moving.map((state) => now.y[state]);
    const derivatives = layout.moving.map((state) => broadcast(rules[state] as Node, like[state].shape));
    const conditions = events.map(({ trigger }) => (trigger.kind === 'when' ? trigger.condition(now) : undefined));
    // Fixed steps treat a derivative alike whether or not the model has events.
    const locked = lockSwitches({
      t,
      moving: [...moving, ...lagged],
      derivatives: tableau.error ? derivatives : [],
      conditions: flatten(conditions),
      isUnlocked,
    });

    const past = delays.length > 0 ? emptyPast(system, t, like, layout, tableau.dense.length) : undefined;
    const blankPast = mapNodes(past, blankLike);
    const delayed = delays.map((delay) => lookBack(system, delay, now, h, blankPast as Past));
    const y = layout.isPacked ? [variable([layout.size], dtype)] : moving;
    const states = layout.unpack(y);
    const definitions = new Map(lagged.map((blank, i) => [blank, delayed[i].value]));
    if (layout.isPacked) for (const [i, blank] of moving.entries()) definitions.set(blank, states[i]);
    const traced = {
      derivatives: tableau.error ? locked.derivatives : derivatives,
      switches: [...delayed.flatMap((each) => each.switch ?? []), ...locked.switches],
      conditions: unflatten(locked.conditions, conditions),
      delayed,
    };
    const whole = unflatten(expand(flatten(traced), definitions), traced);

    const modes = whole.switches.map(({ mode }) => mode);
    const still = layout.still.map((state) => now.y[state]);
    this.layout = layout;
    this.blank = { t, y, still, modes, isUnlocked, h, past: blankPast };
    this.states = states;
    this.derivatives = whole.derivatives;
    this.switches = whole.switches;
    this.delayed = whole.delayed;
    const values = new Map(whole.switches.map(({ mode, value }) => [mode, value]));
    this.conditions = unflatten(expand(flatten(whole.conditions), values), conditions);
    // With no tolerance at all, a state that stays at zero would have an error of 0 / 0.
    const atol = layout.pack(layout.moving.map((state) => system.atol[state]));
    this.atol = atol.map((block) => mapIn(dtype)('maximum', block, dtype === 'float32' ? 1e-36 : 1e-300));
  }

  get slope(): Vector {
    this.#slope ??= this.layout.pack(this.derivatives);
    return this.#slope;
  }

  /** A record of nodes that read `blank`, at another point. */
  at<T>(point: Point, record: T): T {
    const values = new Map<Node, Node>();
    zip(this.blank, point, (blank, value) => {
      values.set(blank, value);
      return value;
    });
    return unflatten(substitute(flatten(record), values), record);
  }

  /** The mode that each switch should have at a point. One that is `waiting` to be flipped keeps the mode that it has. */
  modesAt(point: Point, waiting?: readonly Node[]): Node[] {
    const definitions = new Map(
      this.switches.map(({ mode, value }, i) => [
        mode,
        waiting ? map('where', waiting[i], point.modes[i], value) : value,
      ]),
    );
    return this.at(point, expand(this.blank.modes, definitions));
  }

  /** How many nodes one evaluation of the slope takes, and whether it changes smoothly with time. */
  measure(): { nodes: number; readsTime: boolean } {
    const varying = new Set([this.blank.t, ...this.blank.y]);
    for (const node of inOrder(this.slope)) if (node.inputs.some((input) => varying.has(input))) varying.add(node);
    const smooth = inOrder(this.slope, (node) =>
      node.inputs[0] === this.blank.isUnlocked || node.dtype !== this.blank.t.dtype ? [] : node.inputs,
    );
    return { nodes: varying.size, readsTime: smooth.includes(this.blank.t) };
  }
}

function layoutOf({ method }: DynamicalSystem, like: readonly Node[], rules: readonly (Node | undefined)[]): Layout {
  const moves = like.map(({ shape }, state) => rules[state] !== undefined && sizeOf(shape) > 0);
  const moving = like.filter((_, state) => moves[state]);
  const hasArrays = moving.some(({ shape }) => shape.length > 0);
  return new Layout(
    like.map(({ shape }) => shape),
    moves,
    moving.length > MOST_APART || (hasArrays && method === 'stiff'),
  );
}
