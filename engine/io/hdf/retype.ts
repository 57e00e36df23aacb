import { FormatError } from '../../errors/index.ts';
import { viewOf } from '../files/bytes.ts';

// PyTables keeps booleans as bitfields and objects as variable-length bytes, and h5wasm can create neither. They are
// written as unsigned bytes and as variable-length strings, which are stored alike, and the types are then corrected
// in the closed file. Only object headers are walked (HDF5 File Format Specification, IV.A.1.a), so data is never touched.

const DATATYPE = 0x03;
const ATTRIBUTE = 0x0c;
const CONTINUATION = 0x10;
const UNSIGNED_BYTE = [0x10, 0, 0, 0, 1, 0, 0, 0];
const BITFIELD = 0x14;
const VARIABLE_LENGTH = 0x19;

/** Corrects the object whose header is at `address`: its unsigned bytes, and a dataset's variable-length strings. */
export function retype(file: Uint8Array, address: number): void {
  const view = viewOf(file);
  const offsetAt = (at: number): number => Number(view.getBigUint64(at, true));
  if (file[address] !== 1)
    throw new FormatError("Can't add to an HDF5 file of the newest layout. Write to a new file.");
  const blocks = [[address + 16, view.getUint32(address + 8, true)]];
  for (const [start, size] of blocks) {
    for (let at = start; at + 8 <= start + size; at += 8 + view.getUint16(at + 2, true)) {
      const [message, body] = [view.getUint16(at, true), at + 8];
      if (message === CONTINUATION) blocks.push([offsetAt(body), offsetAt(body + 8)]);
      else if (message === ATTRIBUTE) makeBitfield(file, body + attributeTypeOffset(view, body));
      else if (message === DATATYPE && file[body] === VARIABLE_LENGTH) file.fill(0, body + 1, body + 4);
      else if (message === DATATYPE) makeBitfield(file, body);
    }
  }
}

/** The type follows the name, which version 1 pads to 8 bytes and version 3 puts after a byte for its charset. */
function attributeTypeOffset(view: DataView, body: number): number {
  const [version, nameSize] = [view.getUint8(body), view.getUint16(body + 2, true)];
  return version === 1 ? 8 + 8 * Math.ceil(nameSize / 8) : 6 + version + nameSize;
}

function makeBitfield(file: Uint8Array, type: number): void {
  if (UNSIGNED_BYTE.every((byte, i) => file[type + i] === byte)) file[type] = BITFIELD;
}
