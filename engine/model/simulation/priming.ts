import { type DataNode, type HostArray, type Node, slice } from '../../graph/index.ts';
import { type ComputeOptions, evaluate } from '../../runtime/index.ts';
import type { Root } from '../lowering/call.ts';
import { checkLag } from '../lowering/measure.ts';
import { asRow } from '../lowering/rows.ts';
import type { Stepper } from './stepper.ts';
import { NO_ROWS, type Rows } from './track.ts';

/** Values to evaluate, and what to do with them. Nothing changes until they are in, so an abort does no harm. */
export interface Job {
  compute(options: ComputeOptions): Promise<DataNode[]>;
  commit(values: readonly DataNode[]): void;
}

export const rowsIn = ({ source, shape }: DataNode): Rows => ({ values: source.values as HostArray, count: shape[0] });

/** Evaluates what `past`, `init` and `data` give, for the tracks that lack it. */
export function priming(stepper: Stepper): (Job & { readonly roots: readonly Node[] }) | undefined {
  const { call, system } = stepper;
  const { scheme } = call;
  const paddingRows = (name: string): number =>
    system.equations.has(name) ? Math.max(scheme.layout(name).rows, checkLag(name, system.clock.stops.padLeft)) : 0;
  const names = scheme.order.filter((name) => (stepper.track(name).padding?.count ?? -1) < paddingRows(name));
  if (names.length === 0) return undefined;
  const graphs = names.map((name): Root[] => {
    const initial = scheme.initial(name);
    const known = scheme.origin.data(name) ?? (initial && asRow(initial));
    const padding =
      paddingRows(name) > 0 ? scheme.origin.pastRows(name, paddingRows(name)) : slice(known as Node, 0, 0, 0);
    return [padding, ...(known ? [known] : [])].map((node) => [node, name]);
  });
  const commit = (values: readonly DataNode[]): void => {
    const rows = values.map(rowsIn);
    for (const [i, name] of names.entries()) {
      const track = stepper.track(name);
      const [padding, known = NO_ROWS] = rows.splice(0, graphs[i].length);
      const isNew = !track.padding;
      track.padding = padding;
      if (!isNew) continue;
      if (known.count > 0 && !system.equation(name).data) track.origin = known.values;
      track.cursor = -1;
      track.write(0, known, scheme.layout(name).rows);
    }
  };
  const roots = call.bind(graphs.flat());
  return { roots, compute: (options) => evaluate(roots, options), commit };
}
