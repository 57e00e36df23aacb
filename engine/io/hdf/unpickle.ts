import { FormatError, isPlainObject, OrdinateError } from '../../errors/index.ts';
import { latin1, viewOf } from '../files/bytes.ts';
import { Global, NumpyType, ObjectArray } from './pickle-classes.ts';

const DEEPEST = 32;
const LONGEST_INTEGER = 64;

/**
 * The plain data that a Python pickle spells: text, numbers, dates, lists and dictionaries. The opcodes are those of
 * Python's `pickletools`. A pickle that names any class but a few known ones is refused, and none is ever run.
 */
export function unpickle(bytes: Uint8Array, where: string): unknown {
  try {
    const machine = new Machine(bytes);
    for (let opcode = machine.opcode(); opcode !== '.'; opcode = machine.opcode()) {
      if (!Object.hasOwn(OPCODES, opcode))
        throw new FormatError(`it has the unknown opcode 0x${opcode.charCodeAt(0).toString(16)}`);
      const result = OPCODES[opcode](machine);
      if (result !== undefined) machine.stack.push(result);
    }
    return plain(machine.pop(), 0, { left: 4 * bytes.length + 1000 });
  } catch (cause) {
    const reason = cause instanceof OrdinateError ? cause.message : 'it is damaged';
    throw new FormatError(`${where} is a pickle that can't be read: ${reason}.`, { cause });
  }
}

class Machine {
  stack: unknown[] = [];
  readonly memo = new Map<number, unknown>();
  readonly #marked: unknown[][] = [];
  readonly #bytes: Uint8Array;
  #position = 0;
  #spent = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  take(count: number): Uint8Array {
    if (!(count >= 0 && this.#position + count <= this.#bytes.length)) throw new FormatError('it is cut short');
    this.#position += count;
    return this.#bytes.subarray(this.#position - count, this.#position);
  }

  opcode(): string {
    return String.fromCharCode(this.take(1)[0]);
  }

  line(): string {
    return latin1(this.take(this.#bytes.indexOf(10, this.#position) - this.#position + 1 || -1)).slice(0, -1);
  }

  unsigned(size: number): number {
    return this.take(size).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  /** Bytes that follow their count. */
  counted(size: number): Uint8Array {
    return this.take(this.unsigned(size));
  }

  top(): unknown {
    if (this.stack.length === 0) throw new FormatError('it takes from an empty stack');
    return this.stack.at(-1);
  }

  pop(): unknown {
    this.top();
    return this.stack.pop();
  }

  popMany(count: number): unknown[] {
    return Array.from({ length: count }, () => this.pop()).reverse();
  }

  mark(): void {
    this.#marked.push(this.stack);
    this.stack = [];
  }

  popToMark(): unknown[] {
    const [items, outer] = [this.stack, this.#marked.pop()];
    if (!outer) throw new FormatError('it closes a list that it never opened');
    this.stack = outer;
    return items;
  }

  /** A call may copy its arguments, and the memo lets a few bytes pass large ones again and again. */
  spend(args: readonly unknown[]): void {
    for (const arg of args)
      this.#spent += isPlainObject(arg) ? Object.keys(arg).length : ((arg as string)?.length ?? 1);
    if (this.#spent > 100 * this.#bytes.length) throw new FormatError('it repeats itself');
  }

  remember(key: number): void {
    this.memo.set(key, this.top());
  }

  recall(key: number): unknown {
    if (!this.memo.has(key)) throw new FormatError('it refers to a value that it never stored');
    return this.memo.get(key);
  }
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const SPECIAL_FLOATS = new Map([
  ['inf', Infinity],
  ['-inf', -Infinity],
]);

/** Each opcode gives the value to push, or nothing. */
const OPCODES: Readonly<Record<string, (m: Machine) => unknown>> = {
  '\x80': (m) => void m.take(1),
  '\x95': (m) => void m.take(8),
  N: () => null,
  '\x88': () => true,
  '\x89': () => false,
  I: (m) => integerOf(m.line()),
  L: (m) => integerOf(m.line().replace(/L$/, '')),
  K: (m) => m.unsigned(1),
  M: (m) => m.unsigned(2),
  J: (m) => m.unsigned(4) | 0,
  '\x8a': (m) => longOf(m.counted(1)),
  F: (m) => floatOf(m.line()),
  G: (m) => viewOf(m.take(8)).getFloat64(0),
  V: (m) =>
    m
      .line()
      .replace(/\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8}))/g, (_, a, b) =>
        String.fromCodePoint(Number.parseInt(a ?? b, 16)),
      ),
  S: (m) => unquoted(m.line()),
  U: (m) => latin1(m.counted(1)),
  T: (m) => latin1(m.counted(4)),
  '\x8c': (m) => decoder.decode(m.counted(1)),
  X: (m) => decoder.decode(m.counted(4)),
  C: (m) => m.counted(1),
  B: (m) => m.counted(4),
  '(': (m) => m.mark(),
  ')': () => [],
  ']': () => [],
  '}': () => ({}),
  t: (m) => m.popToMark(),
  l: (m) => m.popToMark(),
  d: (m) => setItems(m.popToMark(), {}),
  '\x85': (m) => m.popMany(1),
  '\x86': (m) => m.popMany(2),
  '\x87': (m) => m.popMany(3),
  a: (m) => append(m.popMany(1), m.top()),
  e: (m) => append(m.popToMark(), m.top()),
  s: (m) => void setItems(m.popMany(2), m.top()),
  u: (m) => void setItems(m.popToMark(), m.top()),
  p: (m) => m.remember(Number(m.line())),
  q: (m) => m.remember(m.unsigned(1)),
  r: (m) => m.remember(m.unsigned(4)),
  '\x94': (m) => m.remember(m.memo.size),
  g: (m) => m.recall(Number(m.line())),
  h: (m) => m.recall(m.unsigned(1)),
  j: (m) => m.recall(m.unsigned(4)),
  c: (m) => new Global(m.line(), m.line()),
  '\x93': (m) => new Global(...(m.popMany(2) as [string, string])),
  R: call,
  '\x81': call,
  b: (m) => build(m.pop(), m.top()),
};

function integerOf(text: string): boolean | bigint | number {
  if (text === '00' || text === '01') return text === '01';
  if (text.length > LONGEST_INTEGER) throw new FormatError('it has an integer that is too long');
  return narrowed(BigInt(text));
}

const longOf = (bytes: Uint8Array): bigint | number =>
  narrowed(
    BigInt.asIntN(
      8 * bytes.length,
      bytes.reduceRight((value, byte) => value * 256n + BigInt(byte), 0n),
    ),
  );

const narrowed = (value: bigint): bigint | number => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

const floatOf = (text: string): number => SPECIAL_FLOATS.get(text) ?? Number(text);

/** A string as Python 2 prints it. */
const unquoted = (text: string): string =>
  text
    .slice(1, -1)
    .replace(/\\(?:x([\da-f]{2})|(.))/g, (_, hex, c) =>
      hex ? String.fromCharCode(Number.parseInt(hex, 16)) : ('\n\r\t'['nrt'.indexOf(c)] ?? c),
    );

function append(items: unknown[], list: unknown): void {
  if (!Array.isArray(list)) throw new FormatError('it appends to something that is not a list');
  for (const item of items) list.push(item);
}

function setItems(pairs: unknown[], target: unknown): object {
  if (!isPlainObject(target)) throw new FormatError('it sets a key on something that is not a dictionary');
  for (let i = 0; i + 1 < pairs.length; i += 2) {
    if (typeof pairs[i] === 'object') throw new FormatError('it has a key that is not text or a number');
    // Defining, unlike assigning, makes `__proto__` an ordinary key.
    Object.defineProperty(target, String(pairs[i]), {
      value: pairs[i + 1],
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }
  return target;
}

function call(machine: Machine): unknown {
  const [callee, args] = machine.popMany(2);
  if (!(callee instanceof Global && Array.isArray(args)))
    throw new FormatError('it calls something that is not a class');
  machine.spend(args);
  return callee.call(args) ?? null;
}

/** Only an array needs its state, whose last field is its items. */
function build(state: unknown, target: unknown): void {
  if (!(target instanceof ObjectArray)) return;
  const items = (state as unknown[]).at(-1);
  if (!Array.isArray(items)) throw new FormatError('it holds a NumPy array that is not one of objects');
  target.items = items;
}

/** Copies the result out, with a budget, as a small pickle can repeat a list inside itself without end. */
function plain(value: unknown, depth: number, budget: { left: number }): unknown {
  if (depth > DEEPEST || budget.left-- < 0)
    throw new FormatError(`it is nested more than ${DEEPEST} deep, or repeats itself`);
  const inner = (item: unknown): unknown => plain(item, depth + 1, budget);
  if (value instanceof Global || value instanceof NumpyType) throw new FormatError('it holds a class, not data');
  if (value instanceof ObjectArray) return value.items.map(inner);
  if (Array.isArray(value)) return value.map(inner);
  if (isPlainObject(value)) return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]));
  if (value instanceof Uint8Array) return decoder.decode(value);
  return typeof value === 'bigint' ? Number(value) : value;
}
