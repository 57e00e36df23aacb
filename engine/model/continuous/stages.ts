/** One step of a tableau, and the polynomial that it leaves behind. */
import { allocate, data, loop, map, mapIn, type Node, pick, range, take, variable } from '../../graph/index.ts';
import { int, whole } from './arithmetic.ts';
import { choose, flatten, mapNodes, unflatten } from './records.ts';
import type { Tableau } from './tableaus.ts';
import { added, combination, filledLike, scaled, type Vector, type Weight } from './vectors.ts';

/** The equations as one step sees them. */
export interface Field {
  slope(t: Node, y: Vector): Vector;
  /** For a Rosenbrock method: solves with `I / gamma - h J`. */
  solve?(right: Vector): Vector;
  /** For a Rosenbrock method: the derivative of the slope by time, unless it is zero. */
  readonly drift?: Vector;
  /** Whether a stage is so much code that the stages should be a loop. */
  readonly isBulky: boolean;
}

/** The dense output of a step: `y + s sum((s * pace)^p terms[p])` at the time `start + s`. */
export interface Segment {
  readonly start: Node;
  /** One over the step's length, or 0 for a step of no length. */
  readonly pace: Node;
  readonly y: Vector;
  readonly terms: readonly Vector[];
}

export interface Step {
  readonly y: Vector;
  /** The slope at the start. */
  readonly slope: Vector;
  readonly error?: Vector;
  readonly denseError?: Vector;
  readonly segment: Segment;
}

/** One stage's share of a tableau. */
interface Stage {
  readonly c: Weight;
  readonly d: Weight;
  readonly a: readonly Weight[];
  readonly coupling: readonly Weight[];
}

interface Slopes {
  /** What the field gave at the first stage. */
  readonly first: Vector;
  readonly k: readonly Vector[];
}

type Evaluate = (stage: Stage, earlier: readonly Vector[]) => { raw: Vector; k: Vector };

/** `h` may be zero. Nothing moves then, but a gradient still learns the slope. */
export function takeStep(tableau: Tableau, field: Field, t: Node, y: Vector, h: Node): Step {
  const f = mapIn(t.dtype);
  const moved = (weights: readonly Weight[], k: readonly Vector[]): Vector => {
    const slope = combination(weights, k);
    return slope ? added(y, scaled(h, slope)) : y;
  };
  const drift = field.drift && scaled(h, field.drift);
  const evaluate: Evaluate = ({ c, d, a, coupling }, earlier) => {
    const raw = field.slope(c === 0 ? t : f('add', t, f('mul', h, c)), moved(a, earlier));
    if (!field.solve) return { raw, k: raw };
    const known = combination([...coupling, drift ? d : 0], [...earlier.slice(0, coupling.length), drift ?? []]);
    return { raw, k: field.solve(known ? added(raw, known) : raw) };
  };
  const stages = tableau.c.map((c, i) => ({
    c,
    d: tableau.rosenbrock?.d[i] ?? 0,
    a: tableau.a[i],
    coupling: tableau.rosenbrock?.coupling[i] ?? [],
  }));
  const { first, k } = field.isBulky && stages.length > 2 ? inLoop(stages, evaluate, y) : inLine(stages, evaluate);
  const [error, denseError] = [tableau.error, tableau.denseError].map(
    (weights) => weights && scaled(h, combination(weights, k) as Vector),
  );
  const terms = tableau.dense.map((weights) => combination(weights, k) as Vector);
  const pace = f('div', 1, h);
  const segment = { start: t, pace: f('where', f('isfinite', pace), pace, 0), y, terms };
  return { y: moved(tableau.b, k), slope: first, error, denseError, segment };
}

function inLine(stages: readonly Stage[], evaluate: Evaluate): Slopes {
  const k: Vector[] = [];
  const raw = stages.map((stage) => {
    const found = evaluate(stage, k);
    k.push(found.k);
    return found.raw;
  });
  return { first: raw[0], k };
}

/** The slopes pass through a shift register, the latest last, so the rows of the tableau are aligned at their ends. */
function inLoop(stages: readonly Stage[], evaluate: Evaluate, y: Vector): Slopes {
  const [count, { dtype }, index] = [stages.length, y[0], variable([], 'int32')];
  const aligned = (row: readonly Weight[], i: number): Weight[] =>
    range(count - 1).map((place) => row[place - (count - 1 - i)] ?? 0);
  const rows = stages.map(({ c, d, a, coupling }, i) => [c, d, ...aligned(a, i), ...aligned(coupling, i)]);
  const table = allocate(dtype, 2 * count * count);
  table.set(rows.flat() as number[]);
  const row = take(data(table, [count, 2 * count], dtype), 0, index);
  const [c, d, ...weights] = rows[0].map((_, j) => (rows.every((each) => each[j] === 0) ? 0 : pick(row, 0, j)));

  const zero = filledLike(y, 0);
  const initial: Slopes = { first: zero, k: stages.map(() => zero) };
  const held = mapNodes(initial, ({ shape }) => variable(shape, dtype));
  const earlier = held.k.slice(1);
  const { raw, k } = evaluate({ c, d, a: weights.slice(0, count - 1), coupling: weights.slice(count - 1) }, earlier);
  const next: Slopes = { first: choose(int('eq', index, 0), raw, held.first), k: [...earlier, k] };
  const [initials, nexts] = [flatten(initial), flatten(next)];
  const carries = flatten(held).map((node, i) => ({
    variable: node as ReturnType<typeof variable>,
    initial: initials[i],
    next: nexts[i],
  }));
  return unflatten(loop({ index, start: whole(0), steps: count, carries, tapes: [] }).carries, initial);
}

/** `y + s sum(x^p terms[p])`, by Horner's rule. */
export function polynomial(y: Node, terms: readonly Node[], s: Node, x: Node): Node {
  if (terms.length === 0) return y;
  const slope = terms.reduceRight((sum, term) => map('add', term, map('mul', x, sum)));
  return map('add', y, map('mul', s, slope));
}

/** The dense output at `s` past the segment's start. */
export function valueAfter({ pace, y, terms }: Segment, s: Node): Vector {
  const x = map('mul', s, pace);
  const termsOf = (block: number): Node[] => terms.map((term) => term[block]);
  return y.map((start, block) => polynomial(start, termsOf(block), s, x));
}
