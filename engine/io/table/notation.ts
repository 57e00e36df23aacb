export type Mark = '.' | ',';

export const otherMark = (mark: Mark): Mark => (mark === '.' ? ',' : '.');

/** Digits in threes (or the Indian twos) with one separator throughout, a fraction, and an exponent. */
function grammar(mark: Mark): RegExp {
  const grouped = `[1-9]\\d{0,2}(?<sep>[${otherMark(mark)}'’ \\u00a0\\u202f\\u2009])(?:\\d{2,3}\\k<sep>)*\\d{3}`;
  return new RegExp(
    `^(?<sign>[-+−]?)(?=[${mark}]?\\d)(?<whole>${grouped}|\\d*)(?<fraction>[${mark}]\\d*)?(?<exponent>[eE][-+]?\\d+)?$`,
  );
}

const GRAMMARS = { '.': grammar('.'), ',': grammar(',') };
const INFINITY = /^([-+−]?)(?:inf|infinity|∞)$/i;
const LONGEST_NUMBER = 1100;

/** Whether text is a number with either decimal mark. */
export const isNumeral = (text: string): boolean => fits(text, '.') || fits(text, ',');

const fits = (text: string, mark: Mark): boolean => text.length <= LONGEST_NUMBER && GRAMMARS[mark].test(text);

export interface NotationOptions {
  /** The decimal mark. By default the numbers in the file decide. */
  decimal?: Mark;
  /** The thousands separator. Spaces and apostrophes need no option. */
  thousands?: string;
}

/**
 * How one file spells its numbers. It starts from an assumed decimal mark, which is settled by the first number that
 * can be read in one way only.
 */
export class Notation {
  readonly mark: Mark;
  readonly markCode: number;
  isSettled: boolean;
  /** Whether a number had a fraction or an exponent, which makes the array one of floats. */
  sawFloat = false;
  /** Whether `1.234` is still to be looked out for: it is in doubt only where decimal commas are as likely as points. */
  wantsDoubt: boolean;
  /** The first number that can be read in two ways, with its place once the caller has added that. */
  doubt?: { text: string; where?: string };
  readonly #thousands?: string;

  constructor({ decimal, thousands }: NotationOptions, doubtsPoints: boolean) {
    this.mark = decimal ?? (thousands === '.' ? ',' : '.');
    this.markCode = this.mark.charCodeAt(0);
    this.isSettled = decimal !== undefined || thousands === '.' || thousands === ',';
    this.wantsDoubt = doubtsPoints;
    this.#thousands = thousands === '.' || thousands === ',' ? undefined : thousands;
  }

  /** The number that text spells with this decimal mark, if any. */
  parse(cell: string): number | undefined {
    const text = this.#thousands ? cell.replaceAll(this.#thousands, '') : cell;
    const parts = text.length <= LONGEST_NUMBER ? GRAMMARS[this.mark].exec(text)?.groups : undefined;
    if (!parts) return this.#parseInfinity(text);
    const { sign, whole, fraction = '', exponent = '' } = parts;
    if (fraction || exponent) this.sawFloat = true;
    if (!this.isSettled && /[.,]/.test(text)) this.#weigh(text);
    const value = Number(`${whole.replace(/\D/g, '')}.${fraction.slice(1)}${exponent}`);
    return sign === '' || sign === '+' ? value : -value;
  }

  /** Whether text is a number, but only with the other decimal mark. */
  isContrary(text: string): boolean {
    return fits(text, otherMark(this.mark));
  }

  #weigh(text: string): void {
    if (!this.isContrary(text)) this.isSettled = true;
    else if (this.wantsDoubt || text.includes(',')) {
      this.doubt ??= { text };
      this.wantsDoubt = false;
    }
  }

  #parseInfinity(text: string): number | undefined {
    const sign = INFINITY.exec(text)?.[1];
    if (sign === undefined) return undefined;
    this.sawFloat = true;
    return sign === '' || sign === '+' ? Infinity : -Infinity;
  }
}
