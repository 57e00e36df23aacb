/**
 * Loop rerolling. A reaction network arrives as thousands of scalar expressions of a few forms, and every later pass
 * pays for each node. Here the expressions of one form become one expression on vectors, whose operands are gathered.
 */
import { allocate, isFloat, type RealDType } from './dtype.ts';
import { map } from './elementwise.ts';
import { append } from './flow.ts';
import { data } from './leaves.ts';
import { broadcast, concat, gather, pick, reshape, roll, scatter, slice } from './movement.ts';
import type { Node } from './node.ts';
import { sizeOf, stridesOf } from './shape.ts';
import { inOrder, postorder } from './walk.ts';

/** Fewer expressions of one form than this stay scalar. */
const NARROWEST = 4;
/** An expression of a form rarer than this is taken apart, since its parts may be common. */
const RAREST_KEPT_WHOLE = 12;
/** Runs of sums of a length rarer than this all have the form `SERIES`, and are summed by segments. */
const RAREST_LENGTH = 48;
const SERIES = -1;
const FEWEST_TERMS = 12;

/** One distinct scalar value. */
interface Value {
  readonly id: number;
  readonly node: Node;
  /** None for a leaf. */
  readonly operands: readonly Value[];
  readers: number;
  /** It heads a tree of operations, inside which each has one reader. */
  isRoot: boolean;
  /** Trees with one number have the same operations in the same places. */
  form: number;
  /** Where it is found once computed: at a position of a vector, or as a 0-d node. */
  home?: Node;
  position: number;
}

const isOperation = ({ kind, shape }: Node): boolean => (kind === 'map' || kind === 'cast') && shape.length === 0;
const isConstant = ({ node }: Value): boolean => node.kind === 'scalar' || node.kind === 'literal';
const isSum = ({ node }: Value): boolean => node.kind === 'map' && (node.op === 'add' || node.op === 'sub');
const isInner = (value: Value): boolean => value.operands.length > 0 && !value.isRoot;
/** A number or a param. Those are kept apart from the rest, so that a loop can gather them once. */
const isGiven = (value: Value): boolean => value.operands.length === 0 && value.home === value.node;

/**
 * The vector of some 0-d nodes of one dtype, with the same values, but for the sign of a sum that is zero. Their state is best held in vectors and read
 * with `pick`. Scalar nodes are taken by their values, so whatever will be replaced later must be a variable.
 */
export function packScalars(outputs: readonly Node[]): Node {
  const { values, wanted } = distinctValues(outputs);
  numberForms(values);
  splitRareTrees(values.filter((value) => value.isRoot));
  numberForms(values);
  const trees = values.filter((value) => value.isRoot);
  markSeries(trees, outputs[0].dtype);
  for (const level of levelsOf(trees)) computeLevel(level);
  return broadcastTo(columnReader([wanted])(wanted), wanted.length);
}

const broadcastTo = (x: Node, length: number): Node => (x.shape.length > 0 ? x : broadcast(x, [length]));

function distinctValues(outputs: readonly Node[]): { values: Value[]; wanted: Value[] } {
  const byKey = new Map<string | Node, Value>();
  const byNode = new Map<Node, Value>();
  const vectors = new Map<Node, { id: number; flat: Node }>();
  for (const node of inOrder(outputs, (x) => (isOperation(x) ? x.inputs : []))) {
    const operands = isOperation(node) ? node.inputs.map((input) => byNode.get(input) as Value) : [];
    let [key, home, position]: [string | Node, Node | undefined, number] = [node, node, 0];
    if (node.kind === 'scalar' || node.kind === 'literal') {
      key = `${node.kind} ${node.dtype} ${Object.is(node.value, -0) ? '-0' : node.value}`;
    } else if (node.kind === 'view') {
      const [source] = node.inputs;
      const vector = vectors.get(source) ?? { id: vectors.size, flat: reshape(source, [sizeOf(source.shape)]) };
      vectors.set(source, vector);
      position = stridesOf(source.shape).reduce((sum, stride, axis) => sum + stride * node.maps[axis].start, 0);
      [key, home] = [`${vector.id} ${position}`, vector.flat];
    } else if (operands.length > 0) {
      [key, home] = [`${node.kind === 'map' ? node.op : node.dtype} ${operands.map(({ id }) => id)}`, undefined];
    }
    if (!byKey.has(key)) {
      byKey.set(key, { id: byKey.size, node, operands, readers: 0, isRoot: false, form: 0, home, position });
      for (const operand of operands) if (++operand.readers > 1) makeRoot(operand);
    }
    byNode.set(node, byKey.get(key) as Value);
  }
  const wanted = outputs.map((node) => byNode.get(node) as Value);
  wanted.forEach(makeRoot);
  return { values: [...byKey.values()], wanted };
}

function makeRoot(value: Value): void {
  value.isRoot = value.operands.length > 0;
}

/** A sum and a difference have one form, since a sign can be a factor. A literal may shape the code, so it is part of it. */
function numberForms(values: readonly Value[]): void {
  const forms = new Map<string, number>();
  const describe = (x: Value, isTerm: boolean): string | number => {
    if (isInner(x)) return x.form;
    // Long sums are rare enough without telling their terms apart.
    if (isTerm) return x.node.dtype;
    return x.node.kind === 'literal' ? `#${x.id}` : `${x.node.dtype}${isGiven(x) ? '' : '*'}`;
  };
  for (const value of values) {
    const { node, operands } = value;
    if (operands.length === 0) continue;
    const op = isSum(value) ? 'sum' : node.kind === 'map' ? node.op : node.dtype;
    const key = `${op} ${operands.map((x) => describe(x, op === 'sum'))}`;
    if (!forms.has(key)) forms.set(key, forms.size);
    value.form = forms.get(key) as number;
  }
}

/** Leaves of each rare tree only its last operation, or its last run of sums, and looks at the pieces in turn. */
function splitRareTrees(roots: readonly Value[]): void {
  const counts = new Map<number, number>();
  for (let trees = roots; trees.length > 0; ) {
    for (const { form } of trees) counts.set(form, (counts.get(form) ?? 0) + 1);
    const pieces: Value[] = [];
    for (const tree of trees) {
      if ((counts.get(tree.form) as number) >= RAREST_KEPT_WHOLE) continue;
      for (let head: Value | undefined = tree; head; ) {
        const [first]: readonly Value[] = head.operands;
        const goesOn: boolean = isSum(head) && isSum(first) && isInner(first);
        pieces.push(...head.operands.slice(goesOn ? 1 : 0).filter(isInner));
        head = goesOn ? first : undefined;
      }
    }
    pieces.forEach(makeRoot);
    trees = pieces;
  }
}

const operationsIn = (tree: Value): Value[] => postorder([tree], ({ operands }) => operands.filter(isInner));

/** The sum of the fluxes into a species is as long as its reactions are many, so most lengths are rare. */
function markSeries(trees: readonly Value[], dtype: RealDType): void {
  const byForm = new Map<number, Value[]>();
  for (const tree of trees) append(byForm, tree.form, tree);
  const isLink = (x: Value): boolean => isSum(x) && x.node.dtype === dtype && !isInner(x.operands[1]);
  for (const group of byForm.values()) {
    if (group.length >= RAREST_LENGTH || !isFloat(dtype) || !operationsIn(group[0]).every(isLink)) continue;
    for (const tree of group) tree.form = SERIES;
  }
}

/**
 * Orders the trees in levels, each of which reads only those before it and lists its trees by form. A form waits until
 * all of its trees can go together, unless every form is waiting.
 */
function levelsOf(trees: readonly Value[]): Value[][][] {
  const [readers, awaited] = [new Map<Value, Value[]>(), new Map<Value, number>()];
  const [ready, left] = [new Map<number, Value[]>(), new Map<number, number>()];
  for (const tree of trees) {
    const read = operationsIn(tree).flatMap(({ operands }) => operands.filter((x) => x.isRoot));
    for (const x of read) append(readers, x, tree);
    awaited.set(tree, read.length);
    left.set(tree.form, (left.get(tree.form) ?? 0) + 1);
    if (read.length === 0) append(ready, tree.form, tree);
  }
  const levels: Value[][][] = [];
  while (ready.size > 0) {
    const complete = [...ready.values()].filter((group) => group.length === left.get(group[0].form));
    const level = complete.length > 0 ? complete : [...ready.values()];
    levels.push(level);
    for (const [{ form }] of level) ready.delete(form);
    for (const tree of level.flat()) {
      left.set(tree.form, (left.get(tree.form) as number) - 1);
      for (const reader of readers.get(tree) ?? []) {
        awaited.set(reader, (awaited.get(reader) as number) - 1);
        if (awaited.get(reader) === 0) append(ready, reader.form, reader);
      }
    }
  }
  return levels;
}

/** The same operation of each of some trees. An operand is an earlier row, or a column of values from outside them. */
interface Row {
  readonly values: readonly Value[];
  readonly operands: readonly (number | readonly Value[])[];
}

function rowsOf(trees: readonly Value[]): Row[] {
  const lists = trees.map(operationsIn);
  const numbers = new Map(lists[0].map((value, row) => [value, row]));
  return lists[0].map(({ operands }, row) => {
    const values = lists.map((list) => list[row]);
    return { values, operands: operands.map((x, i) => numbers.get(x) ?? values.map((value) => value.operands[i])) };
  });
}

/** Gives a home to the trees of one level, which come in groups of one form. */
function computeLevel(forms: readonly (readonly Value[])[]): void {
  const candidates = forms.find(([{ form }]) => form === SERIES) ?? [];
  const links = candidates.map(operationsIn);
  const series = links.flat().length >= FEWEST_TERMS ? candidates : undefined;
  const terms = series ? links.flatMap((run) => [run[0].operands[0], ...run.map(({ operands }) => operands[1])]) : [];
  const groups = forms.flatMap((trees) => {
    if (trees === series) return [];
    return trees.length < NARROWEST || trees === candidates ? trees.map((tree) => [tree]) : [trees];
  });
  const tables = groups.map(rowsOf);
  const columns = tables.flat().flatMap(({ operands }) => operands.filter((x) => typeof x !== 'number'));
  const read = columnReader(series ? [...columns, terms] : columns);

  if (series) settle(series, sumsOf(links, broadcastTo(read(terms), terms.length)));
  groups.forEach((trees, group) => {
    const nodes: Node[] = [];
    for (const { values, operands } of tables[group]) {
      const inputs = operands.map((operand) => (typeof operand === 'number' ? nodes[operand] : read(operand)));
      nodes.push(operationOn(values, inputs));
    }
    settle(trees, nodes[nodes.length - 1]);
  });
}

function settle(trees: readonly Value[], home: Node): void {
  for (const [position, tree] of trees.entries()) Object.assign(tree, { home, position });
}

const signOf = ({ node }: Value): number => (node.kind === 'map' && node.op === 'sub' ? -1 : 1);

/** Each run of sums adds its own segment of the terms, in order. */
function sumsOf(runs: readonly (readonly Value[])[], terms: Node): Node {
  const signs = runs.flatMap((run) => [1, ...run.map(signOf)]);
  const owners = runs.flatMap((run, i) => new Array<number>(run.length + 1).fill(i));
  const starts = [0];
  for (const run of runs) starts.push(starts[starts.length - 1] + run.length + 1);
  const signed = signs.includes(-1) ? map('mul', terms, table(signs, terms.dtype)) : terms;
  return scatter(signed, 0, table(owners, 'int32'), runs.length, table(starts, 'int32'));
}

function operationOn(values: readonly Value[], inputs: readonly Node[]): Node {
  const [{ node }] = values;
  const signs = values.map(signOf);
  if (signs.includes(-signs[0])) return map('add', inputs[0], map('mul', inputs[1], table(signs, node.dtype)));
  return { ...node, shape: inputs.find(({ shape }) => shape.length > 0)?.shape ?? [], inputs };
}

function table(numbers: readonly number[], dtype: RealDType): Node {
  const values = allocate(dtype, numbers.length);
  values.set(numbers);
  return data(values, [numbers.length], dtype);
}

const isInVector = ({ home }: Value): boolean => (home as Node).shape.length > 0;
const scalarOf = (x: Value): Node => (isInVector(x) ? pick(x.home as Node, 0, x.position) : (x.home as Node));
const isUniform = (column: readonly Value[]): boolean => column.every((value) => value === column[0]);
const isInOneVector = (column: readonly Value[]): boolean =>
  isInVector(column[0]) && column.every(({ home }) => home === column[0].home);

/** Reads columns as vectors, or as 0-d nodes where they are uniform. Those that mix homes share one join of them. */
function columnReader(columns: readonly (readonly Value[])[]): (column: readonly Value[]) => Node {
  const mixed = columns.filter((column) => !isUniform(column) && !isInOneVector(column) && !column.every(isGiven));
  const pools = new Map<RealDType, (column: readonly Value[]) => Node>();
  const known = new Map<string, Node>();
  const read = (column: readonly Value[]): Node => {
    const [{ home, node }] = column;
    if (isUniform(column)) return scalarOf(column[0]);
    if (isInOneVector(column)) return atPositions(home as Node, positionsOf(column));
    if (column.every(isGiven)) return poolOf(column)(column);
    const pool = pools.get(node.dtype) ?? poolOf(mixed.flat().filter((x) => x.node.dtype === node.dtype));
    pools.set(node.dtype, pool);
    return pool(column);
  };
  return (column) => {
    const key = `${column.map(({ id }) => id)}`;
    if (!known.has(key)) known.set(key, read(column));
    return known.get(key) as Node;
  };
}

const positionsOf = (values: readonly Value[]): number[] => values.map(({ position }) => position);

/** Joins some values into one vector, and gives the way to read columns of them from it. */
function poolOf(values: readonly Value[]): (column: readonly Value[]) => Node {
  const { dtype } = values[0].node;
  const byHome = new Map<Node | undefined, Value[]>();
  for (const value of new Set(values)) append(byHome, isConstant(value) ? undefined : value.home, value);
  const places = new Map<Value, number>();
  let start = 0;
  const parts = [...byHome].map(([home, held]) => {
    // A vector that is mostly read is quicker to copy than to gather from.
    const isWhole = home !== undefined && isInVector(held[0]) && 2 * held.length >= home.shape[0];
    for (const [i, value] of held.entries()) places.set(value, start + (isWhole ? value.position : i));
    start += isWhole ? home.shape[0] : held.length;
    if (home) return isWhole ? home : atPositions(broadcastTo(home, 1), isInVector(held[0]) ? positionsOf(held) : [0]);
    const numbers = held.map(({ node }) => (node as Node & { value: number }).value);
    return table(numbers, dtype);
  });
  const pool = concat(parts, 0);
  return (column) =>
    atPositions(
      pool,
      column.map((value) => places.get(value) as number),
    );
}

/** A slice or a roll where the positions allow it, since those are read a vector at a time. */
function atPositions(vector: Node, positions: readonly number[]): Node {
  const [[length], [first, second = first + 1]] = [vector.shape, positions];
  const step = second - first;
  if (step !== 0 && positions.every((position, i) => position === first + step * i))
    return slice(vector, 0, first, positions.length, step);
  if (positions.length === length && positions.every((position, i) => position === (first + i) % length))
    return roll(vector, 0, -first);
  return gather(vector, 0, table(positions, 'int32'));
}
