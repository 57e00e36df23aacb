export interface Page {
  /** The page's folder in the site. The front page has none. */
  readonly folder: string;
  readonly title: string;
}

export const GALLERY: readonly Page[] = [
  { folder: '', title: 'Influenza' },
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
];
