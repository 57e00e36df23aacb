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

const CURRENCY = String.raw`(?:[A-Z]{0,2}\p{Sc}|EUR|USD|GBP|CHF|JPY|CAD|AUD|SEK|NOK|DKK|PLN|CZK|kr\.?|zł|Kč)`;
const MONEY = new RegExp(String.raw`^([-+−]?)(?:${CURRENCY}\s*(.*)|(.*?\d)\s*${CURRENCY})$`, 'u');

/** The number in a cell without its percent sign or currency, and the power of ten that the sign stands for. */
function bare(text: string): [numeral: string, power: number] {
  if (text.length > LONGEST_NUMBER) return [text, 0];
  if (/[%‰]$/.test(text)) return [text.slice(0, -1).trimEnd(), text.endsWith('%') ? -2 : -3];
  // Accountants put a loss in brackets.
  const money = MONEY.exec(text.replace(/^\((.*)\)$/, '-$1'));
  return [money ? money[1] + (money[2] ?? money[3]) : text, 0];
}

/** Whether text is a number, a percentage or a sum of money. */
export const isAmount = (text: string): boolean => isNumeral(bare(text)[0]) || INFINITY.test(text);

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
    const [text, power] = bare(this.#thousands ? cell.replaceAll(this.#thousands, '') : cell);
    const parts = text.length <= LONGEST_NUMBER ? GRAMMARS[this.mark].exec(text)?.groups : undefined;
    if (!parts) return this.#parseInfinity(text);
    const { sign, whole, fraction = '', exponent = '' } = parts;
    if (fraction || exponent || power) this.sawFloat = true;
    // Where the sign of a dollar or a pound leads, commas set off thousands.
    if (this.mark === '.' && text.includes(',') && /^[-(]?[$£]/.test(cell)) this.isSettled = true;
    if (!this.isSettled && /[.,]/.test(text)) this.#weigh(text);
    const value = Number(
      `${whole.replace(/\D/g, '')}.${fraction.slice(1)}${power ? `e${Number(exponent.slice(1)) + power}` : exponent}`,
    );
    return sign === '' || sign === '+' ? value : -value;
  }

  /** Whether text is a number, but only with the other decimal mark. */
  isContrary(text: string): boolean {
    return fits(bare(text)[0], otherMark(this.mark));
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
