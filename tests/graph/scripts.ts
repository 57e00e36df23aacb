// Random scripts of the kind that the planner rearranges: assignments in a loop, with reads of earlier states between.
import * as o from '../../engine/index.ts';

const LENGTHS = { town: 23, age: 61, year: 24 };
type Name = keyof typeof LENGTHS;
const NAMES = Object.keys(LENGTHS) as Name[];

/** The arrays that one script leaves. Its values stay whole, so every backend must give the same. */
export function script(seed: number): o.LabelledArray[] {
  let state = seed * 7919 + 1;
  const below = (count: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  const oneOf = <T>(items: readonly T[]): T => items[below(items.length)];

  const order = [NAMES, NAMES, ['year', 'town', 'age'], ['town', 'year', 'age']][below(4)] as Name[];
  const axes = order.map((name) => `${name}=0..${LENGTHS[name] - 1}`);
  const size = NAMES.reduce((total, name) => total * LENGTHS[name], 1);
  const rates = o.array(
    new Float64Array(size).map(() => below(9)),
    axes,
  );
  const states = [oneOf([rates, o.zeros(axes), rates.neg()])];
  const results: o.LabelledArray[] = [];
  const usual = oneOf(['year', 'year', 'age'] as const);

  for (let turn = 0, turns = 6 + below(20); turn < turns; turn++) {
    const name = below(6) > 0 ? usual : oneOf(NAMES);
    const other = oneOf(NAMES.filter((each) => each !== name));
    const place = (): number => below(LENGTHS[name] - 3);
    const last = states[states.length - 1];
    const earlier = below(5) > 0 ? last : oneOf(states);
    const at = place();
    const slice = earlier.sel({ [name]: oneOf([at, place(), Math.max(0, at - 1)]) });
    const changed = oneOf([
      () => slice.add(rates.sel({ [name]: turn % LENGTHS[name] })).roll(other),
      () => slice.add(rates.sel({ [name]: turn % LENGTHS[name] })),
      () => slice.reverse(other).setLabels(other, rates.axis(other).labels),
      () => slice.max(other),
      () => earlier.min(name),
      () => slice.cumsum(other).mod(7),
      () => turn,
    ])();
    const shifted = () => earlier.sel({ [name]: `${at + 1}:${at + 3}` }).setLabels(name, [at, at + 1, at + 2]);
    states.push(
      oneOf([
        () => last.set({ [name]: at }, changed),
        () => last.set({ [name]: at }, changed),
        () => last.set({ [name]: at }, changed),
        () => earlier.set({ [name]: at }, changed),
        () => last.set({ [name]: `${at}:${at + 1}` }, changed),
        () => last.set({ [name]: [at + 2, at] }, changed),
        () => last.set({ [name]: `${at}:${at + 2}` }, shifted()),
        () => last.set({ [name]: at, [other]: '2:9' }, slice.sel({ [other]: '2:9' }).neg()),
      ])(),
    );
    if (below(5) === 0) results.push(oneOf([slice, earlier, earlier.sum(other), earlier.roll(name).sub(last)]));
  }
  const final = states[states.length - 1];
  const rows = o.axis(axes[order.indexOf(usual)]).labels.map((label) => oneOf([final, rates]).sel({ [usual]: label }));
  return [final, ...results, ...(below(3) === 0 ? [o.stack(rows, 'row')] : [])];
}

/** The numbers of the arrays of a script on which wasm differs from js. */
export async function mismatches(seed: number): Promise<number[]> {
  const [compiled, plain] = [script(seed), script(seed)];
  await o.compute(compiled, { backend: 'wasm' });
  await o.compute(plain, { backend: 'js' });
  return plain.flatMap((array, i) => (array.equals(compiled[i]) ? [] : i));
}
