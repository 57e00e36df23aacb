const ENTITIES: Readonly<Record<string, string>> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const ATTRIBUTE = /\s(?:[\w.-]+:)?([\w.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const TAG = /<(\/?)(?:[\w.-]+:)?([\w.-]+)(?=[\s/>])((?:[^<>"']+(?=[>"'])|"[^"<]*"|'[^'<]*'){0,200})>/y;

/** Steps through the tags of a workbook's XML, with prefixes dropped. It builds no tree and expands no custom entity. */
export class XmlCursor {
  name = '';
  isClosing = false;
  /** Where the current tag starts and ends. */
  start = 0;
  end = 0;
  readonly #xml: string;
  #attributes = '';

  constructor(xml: string) {
    this.#xml = xml;
  }

  /** Whether the current tag closes itself. */
  get isEmpty(): boolean {
    return this.#attributes.endsWith('/');
  }

  next(): boolean {
    const xml = this.#xml;
    for (this.start = xml.indexOf('<', this.end); this.start >= 0; this.start = xml.indexOf('<', this.end)) {
      TAG.lastIndex = this.start;
      const tag = TAG.exec(xml);
      if (tag) {
        this.isClosing = tag[1] !== '';
        this.name = tag[2];
        this.#attributes = tag[3];
        this.end = TAG.lastIndex;
        return true;
      }
      const close = xml.startsWith('<!--', this.start) ? '-->' : xml.startsWith('<![CDATA[', this.start) ? ']]>' : '<';
      this.end = xml.indexOf(close, this.start + 1);
      if (this.end < 0) break;
    }
    this.end = xml.length;
    return false;
  }

  /** Moves to the next opening tag `name`, unless `parent` closes first. */
  seek(name: string, parent?: string): boolean {
    while (this.next()) {
      if (this.name === (this.isClosing ? parent : name)) return !this.isClosing;
    }
    return false;
  }

  attributes(): Partial<Record<string, string>> {
    const found: Record<string, string> = {};
    ATTRIBUTE.lastIndex = 0;
    for (let match = ATTRIBUTE.exec(this.#attributes); match; match = ATTRIBUTE.exec(this.#attributes)) {
      found[match[1]] = unescapeXml(match[2] ?? match[3]);
    }
    return found;
  }

  /** The text straight after the current tag. */
  text(): string {
    const xml = this.#xml;
    if (this.isEmpty) return '';
    if (xml.startsWith('<![CDATA[', this.end))
      return withLineFeeds(xml.slice(this.end + 9, xml.indexOf(']]>', this.end)));
    return unescapeXml(withLineFeeds(xml.slice(this.end, xml.indexOf('<', this.end))));
  }

  /** The text of the current element, a string that may come in runs, without its phonetic guides. */
  richText(): string {
    const parent = this.name;
    let text = '';
    if (this.isEmpty) return text;
    for (let isGuide = false; this.next() && !(this.isClosing && this.name === parent); ) {
      if (this.name === 'rPh') isGuide = !this.isClosing;
      else if (this.name === 't' && !this.isClosing && !isGuide) text += this.text();
    }
    return text.includes('_x')
      ? text.replace(/_x([\da-f]{4})_/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
      : text;
  }
}

/** The attributes of each element `name`, within the first element `parent` if one is given. */
export function elementsOf(xml: string, name: string, parent?: string): Partial<Record<string, string>>[] {
  const cursor = new XmlCursor(xml);
  const elements = [];
  if (parent && (!cursor.seek(parent) || cursor.isEmpty)) return [];
  while (cursor.seek(name, parent)) elements.push(cursor.attributes());
  return elements;
}

/** In XML every line end is a line feed. A carriage return that is meant is escaped. */
const withLineFeeds = (text: string): string => (text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text);

function unescapeXml(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(/&(?:#(\d{1,7}|x[\da-f]{1,6})|(lt|gt|amp|quot|apos));/gi, (entity, code, name) =>
    code ? String.fromCodePoint(Math.min(Number(`0${code}`), 0x10ffff)) : (ENTITIES[name] ?? entity),
  );
}

export const escapeXml = (text: string): string => text.replace(/[<>&"\r]/g, (c) => `&#${c.charCodeAt(0)};`);

/** XML can't hold most control characters, so a cell spells them `_x0001_`. */
export const escapeCell = (text: string): string =>
  escapeXml(text).replace(
    /(?![\t\n\x7f-\x9f])[\p{Cc}\p{Cs}\ufffe\uffff]|_(?=x[\da-fA-F]{4})/gu,
    (c) => `_x${c.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
