import { describe, expect, test } from 'vitest';
import { nodeOf } from '../../engine/array/index.ts';
import { evaluateNow } from '../../engine/backends/js/index.ts';
import { sweepOf } from '../../engine/compiler/index.ts';
import {
  argsort,
  arrange,
  broadcast,
  cast,
  data,
  filled,
  literal,
  loop,
  map,
  type Node,
  parseProgram,
  reduce,
  reshape,
  roll,
  scalar,
  scan,
  substitute,
  take,
  toCall,
  variable,
} from '../../engine/graph/index.ts';
import { axis, model, ndtest } from '../../engine/index.ts';
import { Call } from '../../engine/model/lowering/call.ts';
import { recordedOf } from '../../engine/model/lowering/record.ts';
import { graphOfRun } from '../../engine/model/lowering/run.ts';
import { loadSolver } from '../../engine/model/lowering/scheme.ts';
import { settle } from '../../engine/model/lowering/setting.ts';
import { systemOf } from '../../engine/model/model.ts';
import { splitForGpu } from '../../engine/runtime/server/offload/split.ts';
import { shardProgram } from '../../engine/runtime/server/sharding.ts';
import type { Subprogram } from '../../engine/runtime/server/subprograms.ts';
import { ramp } from './graphs.ts';

/** Splits the roots as a job would be, with a way to run any subprogram of it on the reference backend. */
function jobOf(roots: Node[]) {
  const call = toCall(roots);
  function run({ program, inputs, scalars }: Subprogram, earlier: Node[] = []) {
    const all = [...call.inputs, ...earlier];
    const bindings = new Map<Node, Node>([
      ...program.inputs.map((node, i) => [node, all[inputs[i]]] as const),
      ...program.scalars.map((node, i) => [node, scalar(call.scalars[scalars[i]], node.dtype)] as const),
    ]);
    const results = evaluateNow(substitute(program.roots, bindings));
    return results.map((values, i) => data(values, program.roots[i].shape, program.roots[i].dtype));
  }
  return { program: parseProgram(call.text), run };
}

const [MEMBERS, CELLS, STEPS] = [100, 30, 1500];

/** A ring of cells for each member, with a lag, a clock that all share, and `coupling` added at each step. */
function sweep(coupling = (x: Node): Node => x) {
  const index = variable([], 'int32');
  const [x, clock, ring] = [[CELLS, MEMBERS], [], [3, CELLS, MEMBERS]].map((shape) => variable(shape, 'float64'));
  const rate = arrange(map('div', ramp(MEMBERS), 300), 2, [1]);
  const lagged = take(ring, 0, map('mod', map('add', index, 1), 3));
  const mean = arrange(map('div', reduce('sum', x, [0]), CELLS), 2, [1]);
  const drive = map('mul', rate, map('sin', map('add', cast(index, 'float64'), broadcast(clock, x.shape))));
  const next = coupling(map('add', map('mul', map('add', map('sub', roll(x, 0, 1), mean), lagged), 0.4), drive));
  const { carries, tapes } = loop({
    index,
    start: literal(0, 'int32'),
    steps: STEPS,
    carries: [
      { variable: x, initial: reshape(ramp(CELLS * MEMBERS), x.shape), next },
      { variable: clock, initial: scalar(2, 'float64'), next: map('add', clock, 0.5) },
    ],
    tapes: [{ variable: ring, initial: filled(ring.shape, 1, 'float64'), row: map('mod', index, 3), value: next }],
  });
  return [map('sub', carries[0], reduce('max', carries[0], [0, 1])), carries[1], tapes[0]];
}

test('the shards of a sweep, joined, give exactly what the whole does', () => {
  const roots = sweep();
  const { program, run } = jobOf(roots);
  const { shards, join } = shardProgram(program, 2, { sweepOf }) ?? expect.unreachable();
  expect(shards.map((shard) => shard.program.roots[0].shape)).toEqual([
    [CELLS, 64],
    [CELLS, 36],
  ]);
  const joined = run(
    join,
    shards.flatMap((shard) => run(shard)),
  );
  expect(joined.map((node) => node.source.values)).toEqual(evaluateNow(roots));
});

test.each(['adaptive', 'stiff', 'gillespie'])(
  'a sweep with the method %s and an event is sharded too',
  async (method) => {
    const m = model({
      time: axis('time', [0, 0.5, 1]),
      method,
      params: { rate: 1 },
      histories: { a: { init: 6 }, b: { init: 0 } },
      reactions: { convert: { rate: 'rate * a', change: { a: -1, b: 1 } } },
      events: { dose: { at: [0, 0.7], set: { a: 'a + 2' } } },
    });
    const system = systemOf(m);
    await loadSolver(system);
    const call = new Call(settle(system, { seed: 1, params: { rate: ndtest(['run=1..34']).mul(0.05) } }));
    const roots = graphOfRun(call, recordedOf(system, undefined)).arrays.map((array) => nodeOf(array));
    const { program, run } = jobOf(roots);
    const { shards, join } = shardProgram(program, 2, { sweepOf }) ?? expect.unreachable();
    expect(shards.map((shard) => shard.program.roots[0].shape.at(-1))).toEqual([32, 2]);
    const joined = run(
      join,
      shards.flatMap((shard) => run(shard)),
    );
    expect(joined.map((node) => node.source.values)).toEqual(evaluateNow(roots));
  },
);

test.each([
  ['a neighbour', (x: Node) => roll(x, 1, 1)],
  ['a total', (x: Node) => map('sub', x, reduce('sum', x, [0, 1]))],
])('members that read %s are not sharded', (_, coupling) => {
  expect(shardProgram(jobOf(sweep(coupling)).program, 2, { sweepOf })).toBeUndefined();
});

test('64-bit work that ends in float32 is set apart for the CPU', () => {
  const narrowed = cast(map('sqrt', map('add', ramp(5), 2)), 'float32');
  const roots = [map('mul', map('add', ramp(5, 'float32'), narrowed), 3)];
  const { program, run } = jobOf(roots);
  const { before, main } = splitForGpu(program) ?? expect.unreachable();
  expect(main.program.text).not.toContain('float64');
  expect(run(main, run(before as Subprogram))[0].source.values).toEqual(evaluateNow(roots)[0]);
});

test('a 64-bit result keeps a program off the GPU', () => {
  expect(splitForGpu(jobOf([cast(ramp(5, 'float32'), 'float64')]).program)).toBeUndefined();
});

describe('integers that NumPy makes 64-bit', () => {
  const x = ramp(40, 'float32');
  const [mask, wide] = [map('gt', x, 7), (node: Node) => cast(node, 'int64')];
  const count = reduce('sum', wide(mask), [0]);
  const choice = (a: number, b: number) => map('where', mask, a, b);

  test.each<[string, Node[]]>([
    ['a count', [count]],
    ['a running count, beside a float32 result', [scan('sum', wide(mask), 0), map('exp', x)]],
    ['a sum over a count', [map('div', reduce('sum', x, [0]), count)]],
    ['a choice of numbers', [map('mul', x, choice(1, -2))]],
    ['sort indices', [map('add', wide(argsort(map('neg', x), 0)), 1)]],
    ['a comparison with a count', [map('lt', x, count)]],
  ])('%s is made in int32, with the same results', (_, roots) => {
    const { program, run } = jobOf(roots);
    const { before, main, after } = splitForGpu(program, 4) ?? expect.unreachable();
    expect(before).toBeUndefined();
    expect(main.program.text).not.toMatch(/t64/);
    const results = after ? run(after, run(main)) : run(main);
    expect(results.map(({ source }) => source.values)).toEqual(evaluateNow(roots));
  });

  test('what might pass 2^31 is left in int64', () => {
    const roots = [reduce('sum', choice(2 ** 30, 0), [0])];
    const { program, run } = jobOf(roots);
    const { main, after } = splitForGpu(program, 2 ** 30) ?? expect.unreachable();
    expect(run(after as Subprogram, run(main))[0].source.values).toEqual(evaluateNow(roots)[0]);
    expect(evaluateNow(roots)[0][0]).toBeGreaterThan(2 ** 31);
  });
});
