import {
  ArgumentError,
  type LabelledArray,
  type Model,
  type ModelJSON,
  OrdinateError,
  type Session,
} from '../index.ts';
import { expectFiles, expectKeys } from './base/checks.ts';
import { acceptButton, ask } from './base/dialog.ts';
import { h } from './base/dom.ts';
import type { ImportOptions } from './import/files.ts';
import { expectPlottable, PLOT_KEYS, type PlotOptions } from './plot/options.ts';
import type { PlotElement } from './plot/plot.ts';
import type { SimulationElement } from './simulation/simulation.ts';
import { modelOf } from './simulation/source.ts';
import type { CompareElement } from './viewer/compare.ts';
import { isViewable, type Viewable } from './viewer/items.ts';
import { expectData, type Files, readFiles, type ViewerElement } from './viewer/viewer.ts';

/** Where a function puts its element. */
export interface Placement {
  /** An element or a selector to append it to: `document.body` by default, and with `null` nowhere. */
  target?: Element | string | null;
}

const TABLE_KEYS = ['item', 'format', 'digits', 'colour'] as const;
const COMPARE_KEYS = [...TABLE_KEYS, 'names', 'atol', 'rtol', 'onlyDifferences'] as const;
const SIMULATION_KEYS = [
  ...(['sliders', 'plots', 'options', 'backend', 'stepsPerFrame', 'maxRate', 'onParams'] as const),
  ...(['autoplay', 'loop', 'backends'] as const),
];

/** The viewer's properties of these names, and a `target`. */
export type ViewOptions = Placement & Partial<Pick<ViewerElement, (typeof TABLE_KEYS)[number]>>;
/** The comparison's properties of these names, and a `target`. */
export type CompareOptions = Placement & Partial<Pick<CompareElement, (typeof COMPARE_KEYS)[number]>>;
/** The simulation's properties of these names, and a `target`. */
export type SimulateOptions = Placement & Partial<Pick<SimulationElement, (typeof SIMULATION_KEYS)[number]>>;

/** Checks a function's options, and parts the place for its element from the element's properties. */
function settle<Options extends Placement>(
  owner: string,
  options: Options,
  known: readonly string[],
): [parent: Element | null, properties: Omit<Options, 'target'>] {
  if (!globalThis.document) throw new OrdinateError(`${owner} needs a browser. Call it once the page is running.`);
  const { target = document.body, ...rest } = expectKeys(owner, options, [...known, 'target']);
  const parent = typeof target === 'string' ? document.querySelector(target) : target;
  if (target !== null && !(parent instanceof Element))
    throw new ArgumentError(`The target of ${owner} is an element or a selector that finds one, not '${target}'.`);
  return [parent, Object.fromEntries(Object.entries(rest).filter(([, value]) => value !== undefined)) as never];
}

function place<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  parent: Element | null,
  properties: object,
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  parent?.append(element);
  return element;
}

/** Shows an array, a session or a file in an `<ordinate-viewer>`, and gives the element. */
export function view(data: Viewable | Files, options: ViewOptions = {}): ViewerElement {
  const [parent, properties] = settle('view', options, TABLE_KEYS);
  expectData(data);
  return place('ordinate-viewer', parent, { data, ...properties });
}

/**
 * Lets the user edit an array, a session or a file, in a dialog or else inside `target`. It resolves to the edited array
 * or session on Done, and to the original on Cancel. What it is given is never changed.
 */
export function edit<Data extends Viewable>(data: Data, options?: ViewOptions): Promise<Data>;
export function edit(files: Files, options?: ViewOptions): Promise<Viewable>;
export async function edit(data: Viewable | Files, options: ViewOptions = {}): Promise<Viewable | undefined> {
  const [parent, properties] = settle('edit', options, TABLE_KEYS);
  expectData(data);
  const original = isViewable(data) ? data : await readFiles(data);
  const editor = place('ordinate-viewer', null, { data: original, editable: true, warnOnLeave: true, ...properties });
  const isDone = await ask({
    title: 'Edit',
    content: [h('slot')],
    slotted: editor,
    accept: acceptButton('Done'),
    parent: options.target ? parent : null,
    isGuarded: () => editor.modified,
  });
  return isDone ? editor.value : original;
}

/**
 * Reads files that a user has chosen into a session. Where the layout of a table is in doubt, a dialog asks for it. It
 * resolves to `undefined` on Cancel, and its errors are worded for people who don't program.
 */
export async function importFiles(files: Iterable<File>, options: ImportOptions = {}): Promise<Session | undefined> {
  expectKeys('importFiles', options, ['review', 'signal', 'onNote']);
  const chosen = expectFiles(files);
  return (await import('./import/files.ts')).importFiles(chosen, options);
}

/** Shows two arrays or two sessions side by side in an `<ordinate-compare>`, and gives the element. */
export function compare(a: LabelledArray, b: LabelledArray, options?: CompareOptions): CompareElement;
export function compare(a: Session, b: Session, options?: CompareOptions): CompareElement;
export function compare(a: Viewable, b: Viewable, options: CompareOptions = {}): CompareElement {
  const [parent, properties] = settle('compare', options, COMPARE_KEYS);
  return place('ordinate-compare', parent, { a, b, ...properties });
}

/** Plots an array in an `<ordinate-plot>`, and gives the element. Setting its `data` again makes a live view. */
export function plot(data: LabelledArray, options: PlotOptions & Placement = {}): PlotElement {
  const [parent, own] = settle('plot', options, PLOT_KEYS);
  expectPlottable('The data of a plot', data);
  return place('ordinate-plot', parent, { options: own, data });
}

/** Runs a model, or its JSON, in an `<ordinate-simulation>`, and gives the element. */
export function simulate(model: Model | ModelJSON | string, options: SimulateOptions = {}): SimulationElement {
  const [parent, properties] = settle('simulate', options, SIMULATION_KEYS);
  return place('ordinate-simulation', parent, { ...properties, model: modelOf(model) });
}
