import { expect, test } from 'vitest';
import { CPU_TARGET } from '../../engine/backends/wasm/index.ts';
import { kernelsOf, planProgram } from '../../engine/compiler/index.ts';
import * as g from '../../engine/graph/index.ts';
import { GRAPHS, laplacian, network, sample, steps } from './graphs.ts';

const stepsOf = (roots, target = CPU_TARGET) =>
  planProgram(g.parseProgram(g.toCall(roots).text), target).schedule.map(({ step }) => step);
const kernelsFor = (roots, target = CPU_TARGET) => kernelsOf(stepsOf(roots, target));
const repeatOf = (roots) => stepsOf(roots).find((step) => step.kind === 'repeat');
const x = sample([300, 200], 'float32');

test('a chain, its views and the reduction that consumes it are one kernel', () => {
  const chain = g.map('exp', g.map('mul', g.roll(g.transpose(x, [1, 0]), 0, 3), sample([1, 300], 'float32')));
  expect(kernelsFor([g.map('sqrt', g.reduce('sum', chain, [1]))])).toHaveLength(1);
});

test('results of one shape share a kernel', () => {
  const sum = g.reduce('sum', x, [0]);
  expect(kernelsFor([sum, g.reduce('max', x, [0]), g.map('mul', sum, 2)])).toHaveLength(1);
});

test('costly work is stored before a stencil reads it five times', () => {
  expect(kernelsFor([laplacian(x)])).toHaveLength(1);
  expect(kernelsFor([laplacian(g.map('exp', x))])).toHaveLength(2);
});

test('axes that follow on in memory become one loop', () => {
  const [kernel] = kernelsFor([g.map('add', sample([50, 40, 2], 'float32'), 1)]);
  expect(kernel.counters.map((counter) => counter.max + 1)).toEqual([4000]);
});

test('no kernel passes the budget of buffers', () => {
  const kernels = kernelsFor(GRAPHS['many inputs']('float32'), { ...CPU_TARGET, buffersPerKernel: 8 });
  expect(Math.max(...kernels.map((kernel) => kernel.buffers.length))).toBeLessThanOrEqual(8);
});

test('a long chain is cut into kernels that compile once', () => {
  const kernels = kernelsFor([g.range(20_000).reduce((y) => g.map('add', y, 1), x)]);
  expect(kernels.length).toBeGreaterThan(10);
  expect(new Set(kernels.map((kernel) => kernel.key)).size).toBeLessThanOrEqual(3);
});

test('small members keep their time loop inside the kernel, and large ones take a launch a step', () => {
  expect(repeatOf(GRAPHS['a sweep']('float32')).isInKernel).toBe(true);
  expect(repeatOf(GRAPHS['a delay, swept']('float32')).isInKernel).toBe(true);
  expect(repeatOf(network('float32', 4, 1000, 5)).isInKernel).toBe(true);
  expect(repeatOf(GRAPHS['a field']('float32'))).toMatchObject({ isInKernel: false, body: [{ kind: 'launch' }] });
});

test('what a loop never changes is computed before it, and what nobody reads is dropped', () => {
  const [kept] = steps(9, [x, x], [], (_, [a, b]) => ({ next: [g.map('mul', a, g.map('exp', x)), g.map('sin', b)] }));
  const { swaps, body } = repeatOf([kept]);
  expect(swaps).toHaveLength(1);
  expect(body[0].kernel.cost).toBeLessThan(kernelsFor([g.map('exp', x)])[0].cost / 2);
});

test('other numbers, and another count of steps, give the same kernels', () => {
  const keysFor = (count, rate) => {
    const body = (k, [y]) => ({ next: [g.map('mul', y, rate)], writes: [{ row: k, value: y }] });
    return kernelsFor(steps(count, [sample([9], 'float32')], [g.unwritten([count, 9], 'float32')], body)).map(
      (kernel) => kernel.key,
    );
  };
  expect(keysFor(700, 0.5)).toEqual(keysFor(33, 0.25));
});
