import '../shell/index.ts';
import 'ordinate/ui';
import { type Axis, type LabelledArray, type Session, session } from 'ordinate';
import { loadSession } from 'ordinate/io';
import type { CompareElement, ViewerElement } from 'ordinate/ui';
import { census } from '../population/census.ts';
import { download, element, find, show } from '../shell/dom.ts';
import { latest, reporting } from '../shell/latest.ts';
import { showChart } from './chart.ts';
import { axisNamesOf, offer } from './choices.ts';
import { FORMATS, type OpenData, onDrop, onPick } from './files.ts';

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
let opened: { name: string; data: Session };

function current(): OpenData {
  const { value, item, array } = viewer;
  const shown = array && item !== undefined ? { name: item, array } : undefined;
  return { stem: opened.name.replace(/\.\w+$/, ''), all: value as Session, shown };
}

const refresh = latest(async () => {
  await viewer.ready;
  const { all, shown } = current();
  offer('#over', shown ? axisNamesOf(shown.array) : []);
  find<HTMLButtonElement>('#aggregate button').disabled = !shown?.array.ndim;
  if (!comparison.hidden) comparison.b = all;
  await showChart(shown?.array);
});

function open(name: string, data: Session): void {
  opened = { name, data };
  viewer.data = data.copy();
  comparison.hidden = true;
  show({ name, status: '' });
  refresh();
}

const nameOf = (files: File[]): string => (files.length === 1 ? files[0].name : `${files.length} files`);

function openFiles(files: File[]): void {
  reporting(async () => {
    open(nameOf(files), await loadSession(files));
    find('#credit').hidden = true;
  });
}

function compareWith(name: string, data: Session): void {
  Object.assign(comparison, { a: data, b: current().all, names: [name, 'Now'], hidden: false });
}

async function aggregate(): Promise<void> {
  const { all, shown } = current();
  if (!shown) return;
  const reduction = find<HTMLSelectElement>('#reduction').value;
  const over = find<HTMLSelectElement>('#over');
  const result = await REDUCTIONS[reduction](shown.array, shown.array.axes.list[over.selectedIndex]).compute();
  let name = `${reduction}_${over.value}`;
  for (let copy = 2; all.has(name); copy++) name = `${reduction}_${over.value}_${copy}`;
  Object.assign(viewer, { data: all.with({ [name]: result }), item: name });
  show({ status: `Added ${name}.` });
  refresh();
}

offer('#reduction', Object.keys(REDUCTIONS));
for (const [format, write] of Object.entries(FORMATS)) {
  const onclick = (): Promise<void> => reporting(async () => download(await write(current())));
  find('#downloads').append(element('button', { onclick }, format));
}
onDrop(openFiles);
onPick('#open', '#files', openFiles);
onPick('#compare-other', '#other-files', (files) =>
  reporting(async () => compareWith(nameOf(files), await loadSession(files))),
);
find('#compare-opened').addEventListener('click', () => compareWith('As opened', opened.data));
find('#aggregate').addEventListener('submit', (event) => {
  event.preventDefault();
  reporting(aggregate);
});
find('#plot-choices').addEventListener('change', refresh);
for (const type of ['change', 'ordinate-item']) viewer.addEventListener(type, refresh);

open('census.csv', session({ census }));
