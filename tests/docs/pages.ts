import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/build/bundle.js';

const FENCED = /^```(\w*)\n(.*?)^```$/gms;

const pagesIn = (folder: string, recursive: boolean) =>
  readdirSync(path.join(ROOT, folder), { recursive, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => path.posix.join(folder, name));

/** The README and every page of the manual, by their paths in the project. */
export const PAGES = [...pagesIn('.', false), ...pagesIn('docs', true)];

const textOf = (page: string) => readFileSync(path.join(ROOT, page), 'utf8');

/** A page's `js` blocks, each with the `text` block straight after it, if there is one. */
export function examplesOf(page: string) {
  const text = textOf(page);
  const blocks = [...text.matchAll(FENCED)];
  return blocks.flatMap(({ 0: whole, 1: language, 2: code, index }, i) => {
    if (language !== 'js') return [];
    const next = blocks[i + 1];
    const isOutput = next?.[1] === 'text' && text.slice(index + whole.length, next.index).trim() === '';
    return { code, output: isOutput ? next[2] : undefined, line: text.slice(0, index).split('\n').length };
  });
}

const proseOf = (page: string) => textOf(page).replace(FENCED, '');

/** The targets of a page's links and images, but for those on the web. */
export function linksOf(page: string) {
  const links = proseOf(page)
    .replace(/`[^`\n]*`/g, '')
    .matchAll(/\]\(([^)\s]+)\)/g);
  return [...links].map((link) => link[1]).filter((target) => !/^\w+:/.test(target));
}

/** The anchors that GitHub gives a page's headings. */
export function anchorsOf(page: string) {
  return [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}
