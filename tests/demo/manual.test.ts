import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { addressOf, chaptersOf } from '../../demo/docs/generator/contents.js';
import { generateManual } from '../../demo/docs/generator/generate.js';
import { ROOT } from '../../scripts/build/bundle.js';
import { PAGES } from '../docs/pages.ts';

let manual: { pages: Map<string, string>; files: Map<string, Uint8Array> };
beforeAll(async () => {
  manual = await generateManual(ROOT);
});

test('every page of docs/ is a page of the site, and is in its contents', () => {
  const addresses = PAGES.map(addressOf).filter(Boolean).sort();
  expect([...manual.pages.keys()].sort()).toEqual(addresses);
  const [contents] = /<nav class="chapters".*?<\/nav>/s.exec(manual.pages.get('index.html'));
  expect([...contents.matchAll(/href="([^"]*)"/g)].map(([, href]) => href).sort()).toEqual(addresses);
});

test('a page that no chapter lists is still in the contents', () => {
  const [known, unknown] = [{ address: 'tutorial.html' }, { address: 'new/topic.html' }];
  expect(chaptersOf([unknown, known])).toEqual([
    { title: 'Start', pages: [known] },
    { title: 'More', pages: [unknown] },
  ]);
});

test('every link and image leads to something in the site', () => {
  const broken = [...manual.pages].flatMap(([address, html]) =>
    [...html.matchAll(/<(?:a href|img src)="([^"#:]*)(?:#([^"]*))?"/g)]
      .filter(([, file, anchor]) => {
        const target = file ? path.posix.join(address, '..', file) : address;
        if (anchor) return !manual.pages.get(target)?.includes(` id="${decodeURI(anchor)}"`);
        return !manual.pages.has(target) && !manual.files.has(target);
      })
      .map(([link]) => `${address}: ${link}`),
  );
  expect(broken).toEqual([]);
});
