// A cohort projection under many mortality scenarios. After `npm run build`:
//
//   node examples/projection.mjs examples/data/population.csv examples/data/mortality.csv [--years 30] [--scenarios 64]
//
// Both files are in LArray's wide layout, with an axis `age` of single years and any others in common. Mortality is the
// chance of dying within a year. Where there is an axis `time`, the projection starts from the population's last year.
// The figures in examples/data are made up.
import { parseArgs } from 'node:util';
import { axis, calc, model, OrdinateError, sequence, slice } from 'ordinate';
import { readCsv } from 'ordinate/io';

const USAGE = 'Usage: node examples/projection.mjs POPULATION.csv MORTALITY.csv [--years 30] [--scenarios 64]';

/** Each year everyone ages or dies, the last age is open-ended, and as many are born as in the first year. */
function ageing(population, mortality, years) {
  const [youngest, oldest] = [population.axis('age').min(), population.axis('age').max()];
  return model({
    time: years,
    params: { mortality, factor: 1 },
    histories: {
      people: {
        init: population,
        update({ people, mortality, factor, k }) {
          const survivors = calc`${people.at(k.sub(1))} * (1 - minimum(1, ${mortality} * ${factor}))`;
          return survivors
            .roll('age')
            .set({ age: youngest }, population.sel({ age: youngest }))
            .set({ age: oldest }, survivors.isel({ age: slice(-2, null) }).sum('age'));
        },
      },
    },
  });
}

async function project(populationFile, mortalityFile, years, scenarios) {
  const tables = await Promise.all([readCsv(populationFile), readCsv(mortalityFile)]);
  const first = tables[0].axes.has('time') ? tables[0].axis('time').max() : 0;
  const [population, mortality] = tables.map((table) =>
    (table.axes.has('time') ? table.sel({ time: first }) : table).nanToNum(),
  );

  // From half of today's mortality upwards. The axis that this param adds is all it takes to run every scenario.
  const factors = Array.from({ length: scenarios }, (_, i) => Number((0.5 + i / scenarios).toPrecision(6)));
  const { people } = await ageing(population, mortality, axis(`year=${first}..${first + years}`)).run({
    params: { factor: sequence(axis('mortality factor', factors), { initial: 0.5, inc: 1 / scenarios }) },
    record: { people: { every: [10, 5].find((every) => years > every && years % every === 0) ?? 1 } },
  });
  return people
    .sel({ age: slice(65, null) })
    .sumBy('mortality factor', 'year')
    .transpose('mortality factor');
}

const options = { years: { type: 'string', default: '30' }, scenarios: { type: 'string', default: '64' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true, strict: false });
const counts = [values.years, values.scenarios].map(Number);
if (positionals.length !== 2 || Object.keys(values).length > 2 || !counts.every((n) => Number.isInteger(n) && n > 0)) {
  console.error(USAGE);
  process.exit(2);
}
try {
  const elderly = await project(...positionals, ...counts);
  console.log(`People aged 65 and over\n${elderly.round().astype('int64')}`);
} catch (error) {
  if (!(error instanceof OrdinateError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
