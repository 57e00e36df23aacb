/** The manual's search box. Its index is part of the site, so a search asks no other server. */
import { element, find } from '../shell/dom.ts';
import { siteRoot } from '../shell/pages.ts';

/** The part of Pagefind's API that is used here. An excerpt is escaped text with `<mark>` round what was found. */
interface Pagefind {
  options(options: { baseUrl: string; excerptLength: number }): Promise<void>;
  debouncedSearch(words: string): Promise<{ results: { data(): Promise<Finding> }[] } | null>;
}
interface Finding {
  meta: { title: string };
  sub_results: Section[];
}
interface Section {
  title: string;
  url: string;
  excerpt: string;
  weighted_locations: { balanced_score: number }[];
}

const MOST_PAGES = 8;
const MOST_SECTIONS = 2;

let loading: Promise<Pagefind> | undefined;

async function load(): Promise<Pagefind> {
  const manual = new URL('docs/', siteRoot());
  const pagefind: Pagefind = await import(/* @vite-ignore */ new URL('search/pagefind.js', manual).href);
  await pagefind.options({ baseUrl: manual.pathname, excerptLength: 18 });
  return pagefind;
}

/** A section that is named by the words comes first, as that is where a function is described. */
function linksTo({ meta, sub_results: sections }: Finding, words: string): HTMLElement[] {
  const score = ({ title, weighted_locations: places }: Section): number =>
    title.toLowerCase().split('.').at(-1) === words.toLowerCase()
      ? Number.MAX_VALUE
      : places.reduce((sum, place) => sum + place.balanced_score, 0);
  const best = sections.toSorted((a, b) => score(b) - score(a)).slice(0, MOST_SECTIONS);
  return best.map(({ title, url, excerpt }) => {
    const heading = element('strong', {}, title === meta.title ? title : `${meta.title} › ${title}`);
    return element('li', {}, element('a', { href: url }, heading, element('span', { innerHTML: excerpt })));
  });
}

export function offerSearch(): void {
  const box = find<HTMLInputElement>('#search');
  const panel = find('#findings');
  const links = (): HTMLElement[] => [...panel.querySelectorAll('a')];

  function showFindings(status: string, items: HTMLElement[] = []): void {
    panel.hidden = status === '';
    find('#findings .note').textContent = status;
    find('#findings ol').replaceChildren(...items);
  }

  async function search(): Promise<void> {
    const words = box.value.trim();
    if (words === '') return showFindings('');
    loading ??= load();
    const found = await (await loading).debouncedSearch(words);
    if (!found) return;
    const findings = await Promise.all(found.results.slice(0, MOST_PAGES).map(({ data }) => data()));
    if (box.value.trim() !== words) return;
    const { length } = found.results;
    const count = length === 1 ? '1 page matches' : `${length || 'No'} pages match`;
    showFindings(
      `${count} “${words}”.`,
      findings.flatMap((finding) => linksTo(finding, words)),
    );
  }

  const searchOrSay = (): Promise<void> =>
    search().catch(() => {
      loading = undefined;
      showFindings('The index could not be loaded. Check the connection.');
    });
  box.addEventListener('input', searchOrSay);
  box.addEventListener('focus', searchOrSay);

  find('search').addEventListener('keydown', (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const stops = [box, ...links()];
    if (move) stops[stops.indexOf(event.target as HTMLElement) + move]?.focus();
    else if (event.key === 'Enter' && event.target === box) links()[0]?.click();
    else if (event.key === 'Escape') {
      box.value = '';
      box.focus();
      showFindings('');
    } else return;
    event.preventDefault();
  });
  addEventListener('click', ({ target }) => {
    if (target !== box) panel.hidden = true;
  });
  addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.target === box) return;
    event.preventDefault();
    box.focus();
  });
}
