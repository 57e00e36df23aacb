import { ArgumentError, FormatError, quote } from '../../errors/index.ts';
import { type Bytes, concatenate, latin1, utf8 } from '../files/bytes.ts';
import type { Task } from '../files/task.ts';

const CHUNK = 1 << 20;
/** Bytes 0x80 to 0x9f, where Windows-1252 leaves Latin-1. Some releases of Node decode them as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const strictUtf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Bytes that Windows-1252 leaves out, pieces of UTF-8, and longer runs of accents than a Western word has. */
const NOT_WESTERN = /[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\xbf]{2}|([\x80-\xff])(?!\1)[\x80-\xff]{3}/;

/** The text of one cell: UTF-8 where it is valid as that, else Windows-1252 where that is likely. */
export function decodeCell(bytes: Uint8Array): string | undefined {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    const text = latin1(bytes);
    return NOT_WESTERN.test(text) ? undefined : mendWindows1252(text);
  }
}

/** For a few characters, this is several times quicker than a call to the decoder. */
export function shortAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start > 32) return undefined;
  const codes = new Array<number>(end - start);
  for (let i = start; i < end; i++) {
    if (bytes[i] > 127) return undefined;
    codes[i - start] = bytes[i];
  }
  return String.fromCharCode(...codes);
}

/** Bytes that the scanner can take: with no byte-order mark, and recoded as UTF-8 if an encoding is marked or given. */
export async function scannable(bytes: Bytes, given: string | undefined, title: string, task: Task): Promise<Bytes> {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  const encoding = utf16Of(bytes) ?? given;
  if (encoding === undefined) return bytes;
  const decoder = decoderFor(encoding);
  const chunks: Bytes[] = [];
  for (let start = 0; start < bytes.length; start += CHUNK) {
    let text: string;
    try {
      text = decoder.decode(bytes.subarray(start, start + CHUNK), { stream: start + CHUNK < bytes.length });
    } catch (cause) {
      throw new FormatError(`Can't read ${title} as ${decoder.encoding}: it is cut short or has another encoding.`, {
        cause,
      });
    }
    chunks.push(utf8(decoder.encoding === 'windows-1252' ? mendWindows1252(text) : text));
    await task.pause(start / bytes.length);
  }
  return concatenate(chunks);
}

const mendWindows1252 = (text: string): string =>
  text.replace(/[\x80-\x9f]/g, (c) => WINDOWS_1252[c.charCodeAt(0) - 0x80]);

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new ArgumentError(
      `Unknown encoding ${quote(encoding)}. Use a name such as 'utf-8', 'windows-1250' or 'shift_jis'.`,
    );
  }
}

/** Without a mark, UTF-16 shows in the zero half of its digits and separators. */
function utf16Of(bytes: Bytes): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const start = bytes.subarray(0, 1024);
  const zeros = [0, 0];
  start.forEach((byte, i) => {
    if (byte === 0) zeros[i % 2]++;
  });
  if (Math.abs(zeros[0] - zeros[1]) <= start.length / 8) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}
