/** Compares what a case gave with what it expects. Has no imports, so that it runs in Node and in a page. */

class Mismatch extends Error {}

export interface Context {
  backend: string;
  onGpu: boolean;
  rtol: number;
  atol: number;
}

const WIDE_DTYPES = new Set(['float64', 'int64', 'complex128', 'label']);
const NON_FINITE = new Set(['NaN', 'Infinity', '-Infinity']);

const show = (value) => String(JSON.stringify(value)).slice(0, 160);

function same(what, got, want) {
  if (JSON.stringify(got) !== JSON.stringify(want)) throw new Mismatch(`${what}: got ${show(got)}, want ${show(want)}`);
}

function near(what, got, want, { rtol, atol }) {
  if (typeof want === 'boolean') return same(what, got === 1 || got === 0 ? got === 1 : got, want);
  if (typeof want !== 'number' && !(typeof got === 'number' && NON_FINITE.has(want))) return same(what, got, want);
  const target = Number(want);
  const holds = Number.isFinite(target)
    ? typeof got === 'number' && Math.abs(got - target) <= atol + rtol * Math.abs(target)
    : Object.is(got, target);
  if (!holds) throw new Mismatch(`${what}: got ${String(got)}, want ${want}`);
}

function nearList(what, got, want, tolerance) {
  same(`${what}, length`, got.length, want.length);
  for (const [i, value] of want.entries()) near(`${what}[${i}]`, got[i], value, tolerance);
}

function sameLabels(what, got, want) {
  const typesOf = (labels) => [...new Set([...labels].map((label) => typeof label))];
  same(`${what}, label types`, typesOf(got), typesOf(want));
  nearList(`${what}, labels`, [...got], want, { rtol: 1e-9, atol: 1e-9 });
}

/** Checks the axes and dtype, and gives the flat values; complex ones are interleaved. */
function valuesOf(got, want, { backend, onGpu }: Context) {
  const axes = [...got.axes];
  const nameOf = (axis) => axis.name;
  same('axes', axes.map(nameOf), want.axes.map(nameOf));
  for (const [i, axis] of axes.entries()) sameLabels(`axis ${axis.name}`, axis.labels, want.axes[i].labels);
  if (!onGpu) same('dtype', got.dtype, want.dtype);
  return got.data({ backend: onGpu && WIDE_DTYPES.has(got.dtype) ? 'auto' : backend });
}

const CHECKS = {
  async array(got, want, context) {
    nearList('values', await valuesOf(got, want, context), want.values.flat(), context);
  },
  async summary(got, want, context) {
    const values = await valuesOf(got, want, context);
    const numbers = values.filter((value) => !Number.isNaN(value));
    const total = numbers.reduce((sum, value) => sum + value, 0);
    near('nansum', total, want.nansum, context);
    same('nanCount', values.length - numbers.length, want.nanCount);
    for (const [i, value] of want.samples) near(`values[${i}]`, values[i], value, context);
  },
  axis(got, want) {
    same('name', got.name, want.name);
    sameLabels('axis', got.labels, want.labels);
  },
  group(got, want) {
    same('name and axis', [got.name, got.axis.name], [want.name, want.axis]);
    sameLabels('group', got.labels, want.labels);
  },
  async list(got, want, context) {
    const items = [...got];
    same('length', items.length, want.length);
    for (const [i, item] of items.entries()) await checkResult(item, want[i], context);
  },
  value(got, want, context) {
    if (typeof want === 'number') near('value', got, want, context);
    else same('value', ArrayBuffer.isView(got) ? Array.from(got as Float64Array) : got, want);
  },
  text(got, want) {
    if (String(got) !== want) throw new Mismatch(`text: got\n${got}\nwant\n${want}`);
  },
};

export async function checkResult(got, expected, context: Context) {
  const [[kind, want]] = Object.entries(expected);
  await CHECKS[kind](got, want, context);
}

export async function checkError(run, { mentions }, OrdinateError) {
  try {
    await run();
  } catch (error) {
    if (!(error instanceof OrdinateError)) throw new Mismatch(`not an OrdinateError: ${error}`);
    const missing = mentions.filter((word) => !error.message.includes(word));
    if (missing.length > 0) throw new Mismatch(`"${error.message}" does not mention ${missing.join(', ')}`);
    return;
  }
  throw new Mismatch('no error was thrown');
}
