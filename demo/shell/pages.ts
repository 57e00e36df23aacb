export interface Page {
  /** The page's folder in the site. The front page has none. */
  readonly folder: string;
  readonly title: string;
}

export const GALLERY: readonly Page[] = [
  { folder: '', title: 'Influenza' },
  { folder: 'dosing', title: 'Dosing' },
  { folder: 'chance', title: 'Chance' },
  { folder: 'gray-scott', title: 'Gray–Scott' },
  { folder: 'population', title: 'Population' },
  { folder: 'mackey-glass', title: 'Mackey–Glass' },
  { folder: 'network', title: 'Spiking network' },
];

export const SECTIONS: readonly Page[] = [
  { folder: '', title: 'Gallery' },
  { folder: 'playground', title: 'Playground' },
  { folder: 'data', title: 'Data' },
  { folder: 'benchmark', title: 'Benchmark' },
  { folder: 'docs', title: 'Docs' },
];

/** This module lies one folder below the site's root, both in the source and in the build, wherever that is served. */
export const siteRoot = (): URL => new URL(/* @vite-ignore */ '..', import.meta.url);
