import { existsSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/build/bundle.js';
import { runModule, useInstalledPackage } from '../support/package.ts';
import { anchorsOf, examplesOf, linksOf, PAGES } from './pages.ts';

const SEPARATOR = '--- end of example ---';

const installed = useInstalledPackage();
const trimmed = (text: string) => text.replace(/[ \t]+$/gm, '').replace(/^\n+|\n+$/g, '');

describe.each(PAGES)('%s', (page) => {
  const examples = examplesOf(page);

  if (examples.length > 0) {
    test('its examples run, and print what it shows', async () => {
      const source = examples.map(({ code }) => `${code};console.log('${SEPARATOR}');\n`).join('');
      const printed = (await runModule(path.join(installed, page), source)).split(SEPARATOR);
      expect(printed).toHaveLength(examples.length + 1);
      for (const [i, { output, line }] of examples.entries()) {
        if (output !== undefined) expect.soft(trimmed(printed[i]), `${page}:${line}`).toBe(trimmed(output));
      }
    });
  }

  test('its links lead somewhere', () => {
    const broken = linksOf(page).filter((link) => {
      const [file, anchor] = link.split('#');
      const target = file ? path.join(page, '..', decodeURI(file)) : page;
      return (
        !existsSync(path.join(ROOT, target)) ||
        (anchor && target.endsWith('.md') && !anchorsOf(target).includes(anchor))
      );
    });
    expect(broken).toEqual([]);
  });
});
