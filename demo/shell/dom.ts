/** Makes an element. Strings among the children are always text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** An element that the page is known to have. */
export function find<Found extends Element = HTMLElement>(selector: string): Found {
  const found = document.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** Writes each text into the element whose id is its key. */
export function show(texts: Record<string, string>): void {
  for (const [id, text] of Object.entries(texts)) find(`#${id}`).textContent = text;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export function download(file: File): void {
  const href = URL.createObjectURL(file);
  element('a', { href, download: file.name }).click();
  // The browser gives no sign of when it has read the file.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
