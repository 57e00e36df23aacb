/** Which pages the manual has, where they lie in the site, and their order. A source is a path in the project. */
import path from 'node:path';

/** The pages of each chapter, by their paths in docs/. A name that ends in a slash stands for a whole folder. */
const CHAPTERS = {
  Start: ['index', 'tutorial', 'from-larray', 'from-sinn'],
  Arrays: ['axes', 'analysis', 'sparse', 'sessions', 'files', 'recipes'],
  Models: ['models', 'continuous', 'kernels', 'simulations', 'sbml', 'inference', 'guides/', 'cli'],
  'In a page': ['playground', 'viewer', 'embedding'],
  'Speed and accuracy': ['backends', 'webgpu', 'webgl', 'performance', 'accuracy', 'limits'],
  'Working on Ordinate': ['architecture', 'demo'],
  More: [],
  Reference: ['reference/index', 'reference/'],
};

/** Where a page goes that no chapter lists, so that none is left out. */
const OTHERS = 'More';

/** The address of a source within the site's docs/, if it is part of the manual. */
export function addressOf(source) {
  if (source === 'README.md') return 'index.html';
  if (!source.startsWith('docs/')) return undefined;
  return source
    .slice('docs/'.length)
    .replace(/README\.md$/, 'index.md')
    .replace(/\.md$/, '.html');
}

/** Links are relative, so that the site works under any path. */
export const linkBetween = (from, to) => path.posix.relative(path.posix.dirname(from), to);

/** Sorts pages, each with its `address`, into chapters. */
export function chaptersOf(pages) {
  const left = new Set(pages.toSorted((a, b) => a.address.localeCompare(b.address)));
  const take = (name) =>
    [...left]
      .filter(({ address }) => (name.endsWith('/') ? address.startsWith(name) : address === `${name}.html`))
      .filter((page) => left.delete(page));
  const chapters = Object.entries(CHAPTERS).map(([title, names]) => ({ title, pages: names.flatMap(take) }));
  chapters.find(({ title }) => title === OTHERS).pages.push(...left);
  return chapters.filter(({ pages }) => pages.length > 0);
}
