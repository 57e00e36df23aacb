import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { API } from 'typescript/sync';
import { afterAll, expect, test } from 'vitest';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const api = new API({ cwd: pathOf('types') });
const [project] = api.createSnapshot({ openProjects: [pathOf('types/tsconfig.json')] }).getProjects();

afterAll(() => api.close());

test.each(['names.ts', 'axes.ts'])('the types in %s hold', (name) => {
  const fixture = pathOf(`types/${name}`);
  const text = readFileSync(fixture, 'utf8');
  const problems = [
    ...project.program.getSyntacticDiagnostics(fixture),
    ...project.program.getSemanticDiagnostics(fixture),
  ];
  expect(problems.map(({ pos, text: message }) => `line ${text.slice(0, pos).split('\n').length}: ${message}`)).toEqual(
    [],
  );
});

const all = ['age', 'sex', 'time'];

test.each([
  ["population.sum(''", all],
  ["population.sumBy(''", all],
  ["population.mean('age', ''", all],
  ["sum(population, ''", all],
  ["population.shift(''", all],
  ['population.sel({}', all],
  ['population.isel({}', all],
  ["population.rename(''", all],
  ["population.sum('age').axis(''", ['sex', 'time']],
])('an editor completes %s', (typed, names) => {
  const file = pathOf('types/completion.ts');
  const position = readFileSync(file, 'utf8').indexOf(typed) + typed.length - 1;
  const { entries } = project.languageService.getCompletionsAtPosition(file, position);
  // Where any string fits, the one typed so far is offered too.
  expect(entries.flatMap(({ name }) => name.replace('?', '') || []).sort()).toEqual(names);
});
