import { type Label, labelKey } from '../axes/index.ts';

/** Gives each distinct label a code, counting from 0. */
export class LabelTable {
  readonly labels: Label[] = [];
  readonly #codes = new Map<unknown, number>();

  codeOf(label: Label): number {
    const key = labelKey(label);
    let code = this.#codes.get(key);
    if (code === undefined) {
      code = this.labels.push(copyOfLabel(label)) - 1;
      this.#codes.set(key, code);
    }
    return code;
  }
}

/** Dates can be changed in place, so none is shared with the user. */
export const copyOfLabel = (label: Label): Label => (label instanceof Date ? new Date(label) : label);
