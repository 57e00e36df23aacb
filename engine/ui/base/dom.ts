type Child = Node | string | false | undefined;
type Attribute = string | number | boolean | undefined | ((event: never) => void);

/** Makes an element. A function under `onclick` listens to `click`. A string child is always text, never markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, Attribute>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value as EventListener);
    else setAttribute(element, name, value);
  }
  element.append(...children.filter((child) => child !== false && child !== undefined));
  return element;
}

/** `false` and `undefined` remove the attribute. One that has the value already is left alone, which spares a restyle. */
export function setAttribute(element: Element, name: string, value: string | number | boolean | undefined): void {
  const text = value === undefined || value === false ? null : value === true ? '' : String(value);
  if (element.getAttribute(name) === text) return;
  if (text === null) element.removeAttribute(name);
  else element.setAttribute(name, text);
}

export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Gives an element exactly `count` children, keeping those that it has. */
export function childrenOf(parent: Element, count: number, make: () => HTMLElement): HTMLElement[] {
  while (parent.childElementCount > count) parent.lastElementChild?.remove();
  while (parent.childElementCount < count) parent.append(make());
  return [...parent.children] as HTMLElement[];
}

/** Outlines on a square of 16. */
const ICONS = {
  play: 'M4.5 2.5v11l9-5.5z',
  pause: 'M5 3v10M11 3v10',
  step: 'M3.5 3v10l7-5zM13 3v10',
  reset: 'M2.5 2.5v3.5H6M2.9 6a5.5 5.5 0 1 1-.3 3',
  undo: 'M5.5 3l-3 3 3 3M2.5 6H10a3.5 3.5 0 0 1 0 7H7',
  redo: 'M10.5 3l3 3-3 3M13.5 6H6a3.5 3.5 0 0 0 0 7h3',
  copy: 'M5.5 5.5h8v8h-8zM3 10.5h-.5v-8h8V3',
  chart: 'M2.5 2.5v11h11M5 10l2.5-3.5 2.5 2L13.5 4',
  colour: 'M8 2s4.5 4.5 4.5 7.5a4.5 4.5 0 0 1-9 0C3.5 6.5 8 2 8 2z',
  swap: 'M10.5 2.5l2.5 2.5-2.5 2.5M13 5H3M5.5 8.5L3 11l2.5 2.5M3 11h10',
  down: 'M4.5 6.5L8 10l3.5-3.5',
  close: 'M4 4l8 8M12 4l-8 8',
  rename: 'M2.5 13.5l.7-3.2 7.8-7.8 2.5 2.5-7.8 7.8zM9.5 4l2.5 2.5',
  remove: 'M2.5 4.5h11M6 4.5v-2h4v2M4 4.5l.6 9h6.8l.6-9',
};

export type IconName = keyof typeof ICONS;

export function icon(name: IconName): SVGElement {
  const [svg, path] = ['svg', 'path'].map((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag));
  svg.setAttribute('viewBox', '0 0 16 16');
  svg.setAttribute('aria-hidden', 'true');
  path.setAttribute('d', ICONS[name]);
  svg.append(path);
  return svg;
}

export const button = (text: string, onclick: () => void, attributes = {}): HTMLButtonElement =>
  h('button', { type: 'button', onclick, ...attributes }, text);

export const iconButton = (name: IconName, label: string, onclick: () => void): HTMLButtonElement =>
  h('button', { type: 'button', class: 'icon', 'aria-label': label, title: label, onclick }, icon(name));

/** A drop-down list of values, each with its text. */
export function choice<Value extends string>(
  label: string,
  texts: Readonly<Record<Value, string>>,
  onChoose: (value: Value) => void,
): HTMLSelectElement {
  const options = Object.entries<string>(texts).map(([value, text]) => h('option', { value }, text));
  const onchange = (): void => onChoose(select.value as Value);
  const select = h('select', { 'aria-label': label, title: label, onchange }, ...options);
  return select;
}

const sheets = new Map<string, CSSStyleSheet>();

/** Constructed stylesheets are parsed once for all elements, and a content security policy has no quarrel with them. */
export function adoptStyles(root: ShadowRoot, ...styles: string[]): void {
  for (const text of styles) {
    const sheet = sheets.get(text) ?? new CSSStyleSheet();
    if (!sheets.has(text)) sheet.replaceSync(text);
    sheets.set(text, sheet);
    if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  }
}

export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
