import { FormatError, LimitError, OrdinateError } from '../../errors/index.ts';
import { type Bytes, collect, concatenate, streamOf, utf8, viewOf } from '../files/bytes.ts';
import type { Task } from '../files/task.ts';

/** One file of an archive, as it is stored. The format is PKWARE's APPNOTE; the platform's streams do the deflating. */
export interface Entry {
  isDeflated: boolean;
  crc: number;
  /** The size once unzipped. */
  size: number;
  stored: Bytes;
}

export type Archive = Map<string, Entry>;

const LOCAL_HEADER = 0x04034b50;
const DIRECTORY_ENTRY = 0x02014b50;
const DIRECTORY_END = 0x06054b50;
const ZIP64_LOCATOR = 0x07064b50;
const DEFLATE = 8;
const OVERFLOW = 0xffffffff;

/** Lists an archive without unzipping anything. */
export function openArchive(bytes: Bytes, title: string): Archive {
  const view = viewOf(bytes);
  const archive: Archive = new Map();
  try {
    for (let at = directoryStart(view); view.getUint32(at, true) === DIRECTORY_ENTRY; ) {
      const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => view.getUint16(at + field, true));
      const extra = at + 46 + nameLength;
      const [size, storedSize, header] = widened(
        view,
        extra,
        extraLength,
        [24, 20, 42].map((field) => view.getUint32(at + field, true)),
      );
      const start = header + 30 + view.getUint16(header + 26, true) + view.getUint16(header + 28, true);
      archive.set(new TextDecoder().decode(bytes.subarray(at + 46, extra)).replaceAll('\\', '/'), {
        isDeflated: view.getUint16(at + 10, true) !== 0,
        crc: view.getUint32(at + 16, true),
        size,
        stored: bytes.subarray(start, start + storedSize),
      });
      at = extra + extraLength + commentLength;
    }
  } catch (cause) {
    throw new FormatError(`Can't read ${title}: it is truncated or damaged, as its zip directory is missing.`, {
      cause,
    });
  }
  return archive;
}

/** Searches from the end; running off the start throws. */
function directoryStart(view: DataView): number {
  let end = view.byteLength - 22;
  while (view.getUint32(end, true) !== DIRECTORY_END) end = view.byteLength - end > 0x10100 ? -1 : end - 1;
  if (end < 20 || view.getUint32(end - 20, true) !== ZIP64_LOCATOR) return view.getUint32(end + 16, true);
  return Number(view.getBigUint64(Number(view.getBigUint64(end - 12, true)) + 48, true));
}

/** Zip64 moves each field that overflows to an extra record. */
function widened(view: DataView, start: number, length: number, fields: number[]): number[] {
  let at = start;
  while (at < start + length && view.getUint16(at, true) !== 1) at += 4 + view.getUint16(at + 2, true);
  if (at >= start + length) return fields;
  let count = 0;
  return fields.map((field) => (field === OVERFLOW ? Number(view.getBigUint64(at + 4 + 8 * count++, true)) : field));
}

/** Unzips one entry, and stops as soon as it outgrows the size that it declares. */
export async function unzip(entry: Entry, where: string, task: Task): Promise<Bytes> {
  const damaged = (cause?: unknown): Error => new FormatError(`Can't unzip ${where}: the file is damaged.`, { cause });
  let bytes = entry.stored;
  try {
    if (entry.isDeflated) {
      bytes = await collect(streamOf(bytes).pipeThrough(new DecompressionStream('deflate-raw')), (size) => {
        if (size > entry.size) throw damaged();
        return task.pause((0.7 * size) / entry.size);
      });
    }
  } catch (error) {
    throw error instanceof OrdinateError ? error : damaged(error);
  }
  if ((await crcOf(bytes, task.part(0.7, 1))) !== entry.crc) throw damaged();
  return bytes;
}

export async function zip(bytes: Bytes, task: Task): Promise<Entry> {
  if (bytes.length >= OVERFLOW) throw new LimitError('A sheet of 4 GB or more cannot be written. Use HDF5.');
  const pieces = streamOf(bytes, (fraction) => task.pause(0.9 * fraction));
  const stored = await collect(pieces.pipeThrough(new CompressionStream('deflate-raw')), async () => {});
  return { isDeflated: true, crc: await crcOf(bytes, task.part(0.9, 1)), size: bytes.length, stored };
}

export function writeArchive(archive: Archive): Bytes {
  const files: Bytes[] = [];
  const directory: Bytes[] = [];
  let offset = 0;
  for (const [path, { isDeflated, crc, size, stored }] of archive) {
    const name = utf8(path);
    // Version 2.0, names in UTF-8, the method, and the first of January 1980, so that equal arrays give equal files.
    const shared = [
      shorts(20, 0x800, isDeflated ? DEFLATE : 0, 0, 0x21),
      longs(crc, stored.length, size),
      shorts(name.length, 0),
    ];
    files.push(longs(LOCAL_HEADER), ...shared, name, stored);
    directory.push(longs(DIRECTORY_ENTRY), shorts(20), ...shared, shorts(0, 0, 0), longs(0, offset), name);
    offset += 30 + name.length + stored.length;
  }
  const listing = concatenate(directory);
  const end = [
    longs(DIRECTORY_END),
    shorts(0, 0, archive.size, archive.size),
    longs(listing.length, offset),
    shorts(0),
  ];
  return concatenate([...files, listing, ...end]);
}

const shorts = (...values: number[]): Bytes => new Uint8Array(Uint16Array.from(values).buffer);
const longs = (...values: number[]): Bytes => new Uint8Array(Uint32Array.from(values).buffer);

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

async function crcOf(bytes: Bytes, task: Task): Promise<number> {
  let crc = -1;
  for (let start = 0; start < bytes.length; start += 1 << 20) {
    crc = addToCrc(crc, bytes.subarray(start, start + (1 << 20)));
    await task.pause(start / bytes.length);
  }
  return ~crc >>> 0;
}

function addToCrc(start: number, bytes: Bytes): number {
  let crc = start;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return crc;
}
