import { checkListable } from '../../axes/index.ts';

const NOT_COMPOSED = /[\u0300-\uffff]/;

/** An accent is the same whether or not it is composed. */
const keyOf = (text: string): string => (NOT_COMPOSED.test(text) ? text.normalize() : text);

/** Numbers distinct texts in the order of their first appearance. */
export class Codes {
  readonly texts: string[] = [];
  /** Made only when it is needed: texts that rise, as identifiers and dates mostly do, are known to be new. */
  #codes?: Map<string, number>;
  #last = -1;

  codeOf(text: string): number {
    // Rows are mostly in order, so a label is the last one again or the one after it.
    const { texts } = this;
    if (this.#last >= 0 && texts[this.#last] === text) return this.#last;
    if (this.#last + 1 < texts.length && texts[this.#last + 1] === text) return ++this.#last;
    const key = keyOf(text);
    if (!this.#codes && !(key === text && this.#rises(text))) this.#codes = new Map(texts.map((own, i) => [own, i]));
    this.#last = this.#codes?.get(key) ?? texts.length;
    if (this.#last === texts.length) {
      checkListable(texts.push(text));
      this.#codes?.set(key, this.#last);
    }
    return this.#last;
  }

  #rises(text: string): boolean {
    const highest = this.texts.at(-1);
    return highest === undefined || (text.length === highest.length ? text > highest : text.length > highest.length);
  }
}
