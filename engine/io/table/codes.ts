import { checkListable } from '../../axes/index.ts';
import type { Key } from './rows.ts';

const NOT_COMPOSED = /[\u0300-\uffff]/;
const COUNT = /^(?:0|[1-9]\d{0,8})$/;

/** An accent is the same whether or not it is composed, and a count whether it came as a number or as text. */
function canonical(key: Key): Key {
  if (typeof key === 'number' || COUNT.test(key)) return Number(key);
  return NOT_COMPOSED.test(key) ? key.normalize() : key;
}

function isAbove(key: Key, other: Key): boolean {
  if (typeof key === 'number') return typeof other === 'number' && key > other;
  return typeof other === 'string' && (key.length === other.length ? key > other : key.length > other.length);
}

/** Numbers distinct keys in the order of their first appearance. */
export class Codes {
  readonly keys: Key[] = [];
  /** Made only when it is needed: keys that rise, as identifiers and dates mostly do, are known to be new. */
  #codes?: Map<Key, number>;
  #last = -1;

  get texts(): string[] {
    return this.keys.map(String);
  }

  codeOf(key: Key): number {
    // Rows are mostly in order, so a label is the last one again or the one after it.
    const { keys } = this;
    if (this.#last >= 0 && keys[this.#last] === key) return this.#last;
    if (this.#last + 1 < keys.length && keys[this.#last + 1] === key) return ++this.#last;
    const same = canonical(key);
    const rises = !this.#codes && same === key && (keys.length === 0 || isAbove(key, keys[keys.length - 1]));
    if (!rises) this.#codes ??= new Map(keys.map((own, i) => [own, i]));
    this.#last = this.#codes?.get(same) ?? keys.length;
    if (this.#last === keys.length) {
      checkListable(keys.push(key));
      this.#codes?.set(same, this.#last);
    }
    return this.#last;
  }
}
