import type { Call, DataNode } from '../graph/index.ts';
import type { TASKS } from '../solvers/index.ts';
import { submit } from './client/submit.ts';
import type { ComputeOptions } from './settings.ts';

type Tasks = typeof TASKS;
type Outcome<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

/** A graph seen as a function from some of its inputs to its roots. */
export interface Problem {
  readonly call: Call;
  /** Their own values are only placeholders. One that the roots don't depend on is allowed. */
  readonly unknowns: readonly DataNode[];
}

/** Runs a solver in the worker, beside the one compiled program that it calls over and over. */
export async function solve<Name extends keyof Tasks>(
  name: Name,
  { call, unknowns }: Problem,
  settings: Parameters<Tasks[Name]>[1],
  options: ComputeOptions = {},
): Promise<Outcome<Name>> {
  const positionsOf = ({ source }: DataNode): number[] =>
    call.inputs.flatMap((input, position) => (input.source === source ? position : []));
  return submit<unknown, Outcome<Name>>(call, options, {
    send: (engine, job) => engine.solve(job, { name, unknowns: unknowns.map(positionsOf), settings }),
    receive: (outcome) => outcome as Outcome<Name>,
  });
}
