import { parseXml, XmlElement, XmlError, XmlText } from '@rgrove/parse-xml';
import { FormatError, quote } from '../../errors/index.ts';
import { latin1 } from '../files/bytes.ts';
import type { Task } from '../files/task.ts';

/** Keeps every walk of the tree well inside the stack. Long sums are often written as nested pairs. */
const MAX_DEPTH = 1000;

/** What SBML allows as an id. Nothing else from a file gets into a formula. */
const ID = /^[A-Za-z_]\w*$/;

const DOUBLE = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NON_FINITE = new Map([
  ['inf', Infinity],
  ['+inf', Infinity],
  ['-inf', -Infinity],
  ['nan', NaN],
]);

interface Document {
  readonly text: string;
  /** How messages speak of the file. */
  readonly title: string;
}

/** An XML element that reads SBML's types, and that knows its line for messages. */
export class Element {
  /** Without its prefix. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly Element[];
  readonly #node: XmlElement;
  readonly #document: Document;
  #identifier: string | undefined;

  constructor(node: XmlElement, document: Document, depth: number) {
    this.#node = node;
    this.#document = document;
    this.name = node.name.slice(node.name.indexOf(':') + 1);
    this.attributes = node.attributes;
    if (depth > MAX_DEPTH) this.fail(`elements are nested more than ${MAX_DEPTH} deep`);
    this.children = node.children
      .filter((child) => child instanceof XmlElement && !/(^|:)(notes|annotation(-xml)?)$/.test(child.name))
      .map((child) => new Element(child as XmlElement, document, depth + 1));
  }

  /** The runs of text between the children. */
  get texts(): string[] {
    return this.#node.children.flatMap((child) => (child instanceof XmlText && child.text.trim()) || []);
  }

  /** The id that is this element's text. A function's body is read at each call, so it is kept. */
  get identifier(): string {
    this.#identifier ??= this.#checkId(this.texts.join(''));
    return this.#identifier;
  }

  child(name: string): Element | undefined {
    return this.children.find((child) => child.name === name);
  }

  /** The first element that passes a test, among this one and all inside it. */
  find(test: (element: Element) => boolean): Element | undefined {
    if (test(this)) return this;
    for (const child of this.children) {
      const found = child.find(test);
      if (found) return found;
    }
    return undefined;
  }

  /** Whether this element or one of its attributes has a namespace's prefix. */
  uses(prefix: string): boolean {
    return [this.#node.name, ...Object.keys(this.attributes)].some((name) => name.startsWith(`${prefix}:`));
  }

  /** The items of a child such as `listOfSpecies`. */
  list(name: string): readonly Element[] {
    return this.child(`listOf${name}`)?.children ?? [];
  }

  /** The expression inside this element's `math`. Level 3 Version 2 lets it be left out. */
  get math(): Element | undefined {
    return this.child('math')?.children[0];
  }

  id(attribute = 'id'): string {
    return this.#checkId(this.attributes[attribute] ?? this.fail(`<${this.name}> has no ${attribute}`));
  }

  optionalId(attribute = 'id'): string | undefined {
    return this.attributes[attribute] === undefined ? undefined : this.id(attribute);
  }

  #checkId(text: string): string {
    return ID.test(text.trim()) ? text.trim() : this.fail(`${quote(text)} is not a valid id`);
  }

  flag(attribute: string, otherwise: boolean): boolean {
    const text = this.attributes[attribute]?.trim();
    if (text === undefined) return otherwise;
    if (!/^(true|false|1|0)$/.test(text)) this.fail(`${attribute} must be true or false, not ${quote(text)}`);
    return text === 'true' || text === '1';
  }

  number(attribute: string): number | undefined {
    const text = this.attributes[attribute];
    return text === undefined ? undefined : this.checkNumber(text.trim());
  }

  checkNumber(text: string): number {
    if (DOUBLE.test(text)) return Number(text);
    return NON_FINITE.get(text.toLowerCase()) ?? this.fail(`${quote(text)} is not a number`);
  }

  /** A sentence that begins with the place of this element. */
  say(what: string): string {
    const { text, title } = this.#document;
    return `On line ${text.slice(0, this.#node.start).split('\n').length} of ${title}, ${what}.`;
  }

  fail(what: string): never {
    throw new FormatError(this.say(what));
  }

  refuse(construct: string): never {
    return this.fail(`the model has ${construct}, which Ordinate doesn't support`);
  }
}

/** The root element. The parser expands no entity that a document defines, and fetches nothing. */
export async function parseDocument(bytes: Uint8Array, title: string, task: Task): Promise<Element> {
  const document = { text: decode(bytes).replace(/\r\n?/g, '\n').trimEnd(), title };
  await task.pause(0.1);
  const node = parse(document);
  await task.pause(0.8);
  const root = new Element(node, document, 0);
  await task.pause(1);
  return root;
}

function parse({ text, title }: Document): XmlElement {
  try {
    return parseXml(text, { includeOffsets: true }).root as XmlElement;
  } catch (error) {
    // The parser recurses, so this is a full stack. Firefox calls that an InternalError.
    if (!(error instanceof XmlError))
      throw new FormatError(`The elements of ${title} are nested too deep.`, { cause: error });
    const reason = error.message.replace(/ \(line \d+, column \d+\)\n.*/s, '').slice(0, 200);
    throw new FormatError(`On line ${error.line} of ${title}, the XML is malformed: ${reason}.`, { cause: error });
  }
}

/** Ids and numbers are ASCII, so an encoding matters only if it isn't a superset of that. */
function decode(bytes: Uint8Array): string {
  const mark = latin1(bytes.subarray(0, 2));
  return new TextDecoder(mark === '\xff\xfe' ? 'utf-16le' : mark === '\xfe\xff' ? 'utf-16be' : 'utf-8').decode(bytes);
}
