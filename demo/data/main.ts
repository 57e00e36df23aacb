import '../shell/index.ts';
import 'ordinate/ui';
import { type Axis, type LabelledArray, type Session, session } from 'ordinate';
import { type CompareElement, type DownloadFormat, importFiles, type ViewerElement } from 'ordinate/ui';
import { census } from '../population/census.ts';
import { element, find, messageOf, show } from '../shell/dom.ts';
import { onDrop, onPick } from '../shell/files.ts';
import { latest, reporting } from '../shell/latest.ts';
import { showChart } from './chart.ts';
import { axisNamesOf, offer } from './choices.ts';

const FORMATS: Record<string, DownloadFormat> = { CSV: 'csv', Excel: 'xlsx', HDF5: 'h5' };
const REDUCTIONS: Record<string, (array: LabelledArray, over: Axis) => LabelledArray> = {
  sum: (array, over) => array.sum(over),
  mean: (array, over) => array.mean(over),
  median: (array, over) => array.median(over),
  min: (array, over) => array.min(over),
  max: (array, over) => array.max(over),
  std: (array, over) => array.std(over),
};

const viewer = find<ViewerElement>('ordinate-viewer');
const comparison = find<CompareElement>('ordinate-compare');
let opened: { name: string; files: File[] } = { name: 'census.csv', files: [] };
/** Stops the reading of a file to compare with, once another is asked for. */
let comparing = new AbortController();

/** A file of one table under a name of its own is compared with the table that is shown. */
function counterpartOf(other: Session): Session {
  const all = viewer.value as Session;
  return other.length === 1 && !all.has(other.names[0]) && viewer.item ? all.sel([viewer.item]) : all;
}

const refresh = latest(async () => {
  await viewer.ready;
  const { array, filtered } = viewer;
  offer('#over', array ? axisNamesOf(array) : []);
  find<HTMLButtonElement>('#aggregate button').disabled = !array?.ndim;
  if (!comparison.hidden)
    comparison.b = comparison.a === viewer.data ? viewer.value : counterpartOf(comparison.a as Session);
  await showChart(filtered, filtered !== array);
});

const nameOf = (files: File[]): string => (files.length === 1 ? files[0].name : `${files.length} files`);

async function open(files: File[], review = false): Promise<void> {
  if (!(await viewer.import(files, { review }))) return;
  opened = { name: nameOf(files), files };
  comparing.abort();
  comparison.hidden = true;
  find('#credit').hidden = true;
  find('#review').hidden = files.some(({ name }) => /\.(h5|hdf5?|nc4?|cdf)$/i.test(name));
  // The plot that suited the last file needn't suit this one.
  for (const choice of find('#plot-choices').querySelectorAll('select')) choice.value = '';
  show({ name: opened.name, status: '' });
  refresh();
}

async function compareWith(name: string, read: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
  comparing.abort();
  comparing = new AbortController();
  const { signal } = comparing;
  show({ 'compare-problem': '' });
  const a = await read(signal).catch((error) => {
    if (!signal.aborted) show({ 'compare-problem': messageOf(error) });
  });
  if (!a || signal.aborted) return;
  Object.assign(comparison, { a, b: undefined, names: [name, 'Now'], hidden: false });
  refresh();
}

async function aggregate(): Promise<void> {
  const { array, filtered, data } = viewer;
  if (!filtered) return;
  const reduction = find<HTMLSelectElement>('#reduction').value;
  const over = find<HTMLSelectElement>('#over');
  const isFiltered = filtered !== array;
  const title = `The ${reduction} of ${viewer.item} over ${over.value}${isFiltered ? ', as filtered' : ''}`;
  const stem = `${reduction}_${over.value}`;
  const result = await REDUCTIONS[reduction](filtered, filtered.axes.list[over.selectedIndex]).compute();
  if (data !== viewer.data) return;
  let name = stem;
  for (let copy = 2; (viewer.value as Session).has(name); copy++) name = `${stem}_${copy}`;
  viewer.addItem(name, result.withMeta({ title }));
  show({ status: `Added ${name}${isFiltered ? ', from only what the filters showed' : ''}.` });
}

offer('#reduction', Object.keys(REDUCTIONS));
for (const [label, format] of Object.entries(FORMATS)) {
  const onclick = (): Promise<boolean> => viewer.download(format, opened.name.replace(/\.\w+(\.gz)?$/, ''));
  find('#downloads').append(element('button', { onclick }, label));
}
onDrop(open);
onPick('#open', '#files', open);
onPick('#compare-other', '#other-files', (files) =>
  compareWith(nameOf(files), (signal) => importFiles(files, { signal })),
);
find('#review').addEventListener('click', () => open(opened.files, true));
find('#compare-opened').addEventListener('click', () => compareWith('As opened', async () => viewer.data));
find('#aggregate').addEventListener('submit', (event) => {
  event.preventDefault();
  reporting(aggregate);
});
find('#plot-choices').addEventListener('change', refresh);
viewer.addEventListener('change', () => show({ status: '' }));
for (const type of ['change', 'ordinate-item', 'ordinate-filter']) viewer.addEventListener(type, refresh);

viewer.data = session({ census });
refresh();
