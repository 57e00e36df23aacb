import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { API } from 'typescript/sync';
import { expect, test } from 'vitest';

test('the names of histories and params travel in the types', () => {
  const pathOf = (name) => fileURLToPath(new URL(`types/${name}`, import.meta.url));
  const api = new API({ cwd: pathOf('') });
  const [{ program }] = api.createSnapshot({ openProjects: [pathOf('tsconfig.json')] }).getProjects();
  const lineAt = (position) => readFileSync(pathOf('names.ts'), 'utf8').slice(0, position).split('\n').length;
  const problems = program.getSemanticDiagnostics(pathOf('names.ts')).map(({ pos, text }) => `${lineAt(pos)}: ${text}`);
  api.close();
  expect(problems).toEqual([]);
});
