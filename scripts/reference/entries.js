import path from 'node:path';
import { API, SignatureKind, SymbolFlags } from 'typescript/sync';
import { ROOT } from '../build/bundle.js';
import { plainType } from './plain-type.js';

const ENTRY_POINTS = {
  ordinate: 'engine/index.ts',
  'ordinate/io': 'engine/io/index.ts',
  'ordinate/ui': 'engine/ui/index.ts',
};
const NO_TRUNCATION = 1;

/**
 * What the package exports, and the types that its signatures name. Each entry is
 * `{ title, kind: 'value' | 'member' | 'type', file, from?, code, doc, fields, isMethodToo? }`.
 */
export function readEntries() {
  const api = new API({ cwd: ROOT });
  try {
    const [project] = api.createSnapshot({ openProjects: [path.join(ROOT, 'tsconfig.json')] }).getProjects();
    return new Reader(project).entries();
  } finally {
    api.close();
  }
}

const isOurs = (symbol) => symbol.declarations.length > 0 && !symbol.declarations[0].path.includes('node_modules');

class Reader {
  #program;
  #checker;
  /** The exported classes, whose members are not described again under those that inherit them. */
  #classes = [];
  /** The types that the text so far has named. Those met while it is being gone through are added to its end. */
  #named = new Set();

  constructor({ program, checker }) {
    this.#program = program;
    this.#checker = checker;
  }

  entries() {
    const exported = Object.entries(ENTRY_POINTS).flatMap(([from, file]) =>
      this.#exportsOf(file).map((item) => ({ ...item, from })),
    );
    const isFirst = ({ name, symbol }, i) =>
      exported.findIndex((item) => item.name === name && item.symbol === symbol) === i;
    const values = exported.filter(isFirst).filter(({ symbol }) => symbol.flags & SymbolFlags.Value);
    this.#classes = values.filter(({ symbol }) => symbol.flags & SymbolFlags.Class).map(({ name }) => name);
    const entries = values.flatMap(({ name, symbol, from }) => this.#valueEntries(name, symbol, from));
    for (const { symbol } of exported) this.#named.add(symbol);
    for (const symbol of this.#named) {
      if (!values.some((value) => value.symbol === symbol)) entries.push(this.#typeEntry(symbol));
    }
    return withoutRepeatedMethods(entries);
  }

  #exportsOf(file) {
    const source = this.#program.getSourceFile(path.join(ROOT, file));
    const symbols = source ? this.#checker.getExportsOfModule(this.#checker.getSymbolAtLocation(source)) : [];
    return symbols.map((symbol) => ({ name: symbol.name, symbol: this.#target(symbol) }));
  }

  #target(symbol) {
    return symbol.flags & SymbolFlags.Alias ? this.#checker.getAliasedSymbol(symbol) : symbol;
  }

  /** A function or constant; or a class or a namespace such as `random`, followed by its members. */
  #valueEntries(name, symbol, from) {
    const isClass = symbol.flags & SymbolFlags.Class;
    const type = isClass ? this.#checker.getDeclaredTypeOfSymbol(symbol) : this.#checker.getTypeOfSymbol(symbol);
    const isInherited = (member) =>
      isClass && this.#classes.some((other) => other !== name && other === member.getParent()?.name);
    const members = this.#membersOf(type)
      .filter((member) => !isInherited(member))
      .map((member) => ({
        ...this.#entry(`${name}.${nameOf(member)}`, 'member', member),
        code: this.#codeOf(nameOf(member), member),
      }));
    const code = isClass || members.length > 0 ? [] : this.#codeOf(name, symbol);
    return [{ ...this.#entry(name, 'value', symbol), from, code }, ...members];
  }

  #typeEntry(symbol) {
    const entry = this.#entry(symbol.name, 'type', symbol);
    const declaration = symbol.declarations[0].resolve();
    if (symbol.flags & SymbolFlags.TypeAlias) {
      const text = declaration.type
        .getText()
        .replace(/\/\*\*.*?\*\//gs, '')
        .replace(/\s+/g, ' ')
        .replace(/^\| /, '');
      // A conditional type only works out axis names, which its doc comment says better.
      return {
        ...entry,
        code: /\binfer\b|\bextends [^;]* \? /.test(text) ? [] : [`type ${symbol.name} = ${this.#plain(text, symbol)}`],
      };
    }
    const fields = this.#membersOf(this.#checker.getDeclaredTypeOfSymbol(symbol)).map((member) => ({
      code: this.#codeOf(nameOf(member), member).join('; '),
      doc: this.#checker.getDocumentationCommentOfSymbol(member),
    }));
    return { ...entry, fields };
  }

  #entry(title, kind, symbol) {
    const file = path.relative(ROOT, symbol.declarations[0].path).replaceAll(path.sep, '/');
    return { title, kind, file, code: [], fields: [], doc: this.#checker.getDocumentationCommentOfSymbol(symbol) };
  }

  #membersOf(type) {
    const isInternal = (member) => this.#checker.getJsDocTagsOfSymbol(member).some((tag) => tag.name === 'internal');
    // An error's `name` is its class's.
    const isPublic = (member) =>
      isOurs(member) && !member.name.includes('#') && !member.declarations[0].path.includes('/errors/');
    return this.#checker.getPropertiesOfType(type).filter((member) => isPublic(member) && !isInternal(member));
  }

  /** A line for each way of calling a symbol, or one with its type. */
  #codeOf(name, symbol) {
    const checker = this.#checker;
    const type = checker.getTypeOfSymbol(symbol);
    const signatures = checker.getSignaturesOfType(type, SignatureKind.Call);
    const texts = signatures.map((signature) => checker.signatureToString(signature, undefined, NO_TRUNCATION));
    const mark = symbol.flags & SymbolFlags.Optional ? '?' : '';
    const shown = texts.length > 0 ? texts : [`${mark}: ${checker.typeToString(type, undefined, NO_TRUNCATION)}`];
    return [...new Set(shown.map((text) => name + this.#plain(text, symbol)))];
  }

  /** Simplifies a type's text, and notes the types of ours that it names. */
  #plain(text, symbol) {
    const place = symbol.declarations[0].resolve();
    const plain = plainType(
      text,
      [...(place.parent?.typeParameters ?? []), ...(place.typeParameters ?? [])].map((node) => node.getText()),
    );
    for (const [name] of plain.matchAll(/\b[A-Z]\w+/g)) {
      const found = this.#checker.resolveName(name, SymbolFlags.Type, place);
      const target = found && this.#target(found);
      if (target && isOurs(target) && !(target.flags & SymbolFlags.TypeParameter)) this.#named.add(target);
    }
    return plain;
  }
}

const nameOf = ({ name }) => name.replace(/^__@(\w+)@.*/, '[Symbol.$1]');

/** A function that is also a method of arrays is described once. */
function withoutRepeatedMethods(entries) {
  const byTitle = new Map(entries.map((entry) => [entry.title, entry]));
  const functionOf = (entry) => entry.title.startsWith('LabelledArray.') && byTitle.get(entry.title.split('.')[1]);
  const repeats = entries.filter((entry) => functionOf(entry)?.file === entry.file);
  for (const entry of repeats) functionOf(entry).isMethodToo = true;
  return entries.filter((entry) => !repeats.includes(entry));
}
