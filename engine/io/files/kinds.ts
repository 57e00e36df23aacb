import { FormatError } from '../../errors/index.ts';
import { latin1 } from './bytes.ts';

const AS_CSV = ", which can't be read: export it as CSV";
const AS_NETCDF = ", which can't be read: convert it to NetCDF";

/** How each kind of file starts, and what to tell someone who gave it to another reader. */
const KINDS = {
  hdf: { start: /^\x89HDF\r\n/, is: 'an HDF5 file: use readHdf, readNetcdf or loadSession' },
  cdf5: { start: /^CDF\cE/, is: 'NetCDF in the CDF-5 format: convert it with nccopy -k nc4' },
  netcdf: { start: /^CDF[^\s -\xff]/, is: 'a NetCDF file: use readNetcdf or loadSession' },
  zip: { start: /^PK[^\s -\xff]{2}/, is: 'a zip archive; for an .xlsx workbook use readExcel or loadSession' },
  xls: { start: /^\xd0\xcf.\xe0/, is: 'an old .xls workbook or one with a password: save it as a plain .xlsx' },
  gzip: { start: /^\p{Cc}\x8b/u, is: 'gzipped twice' },
  hdf4: { start: /^\cN\cC\cS\cA/, is: `an HDF4 file${AS_NETCDF}` },
  grib: { start: /^GRIB.{3}[\cA\cB]/s, is: `a GRIB file${AS_NETCDF}` },
  tiff: { start: /^(?:II[*+]\0|MM\0[*+])/, is: `a TIFF image${AS_NETCDF}` },
  matlab: { start: /^MATLAB \d\.\d MAT-file/, is: `a MATLAB file${AS_NETCDF}` },
  numpy: { start: /^\x93NUMPY/, is: `a NumPy .npy file${AS_NETCDF}` },
  parquet: { start: /^PAR1[^\s -\xff]/, is: `a Parquet file${AS_CSV}` },
  arrow: { start: /^(?:ARROW1|FEA1)\0/, is: `an Arrow or Feather file${AS_CSV}` },
  sqlite: { start: /^SQLite format 3\0/, is: `an SQLite database${AS_CSV}` },
  r: { start: /^(?:RD[XA][23]\n|X\n\0\0\0)/, is: `an R data file (.rds or .RData)${AS_CSV}` },
  stata: { start: /^(?:<stata_dta>|[n-s][\cA\cB]\cA\0)/, is: `a Stata file${AS_CSV}` },
  spss: { start: /^\$FL[23]@/, is: `an SPSS file${AS_CSV}` },
  sas: { start: /^(?:\0{12}\xc2\xea\x81`|HEADER RECORD\*{7})/, is: `a SAS file${AS_CSV}` },
  pcAxis: { start: /^(?:\xef\xbb\xbf)?(?:CHARSET|AXIS-VERSION)="/, is: `a PC-Axis file${AS_CSV}` },
  pickle: { start: /^\x80[\cB-\cE]/, is: `a Python pickle${AS_CSV}` },
  bzip2: { start: /^BZh\d1AY&SY/, is: 'compressed with bzip2: unpack it first' },
  xz: { start: /^\xfd7zXZ\0/, is: 'compressed with xz: unpack it first' },
  zstd: { start: /^\(\xb5\/\xfd/, is: 'compressed with Zstandard: unpack it first' },
  archive: { start: /^(?:7z\xbc\xaf|Rar!\cZ)/, is: 'a 7-Zip or RAR archive: unpack it first' },
  image: { start: /^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a)/, is: 'a PNG, JPEG or GIF image' },
  pdf: { start: /^%PDF-/, is: 'a PDF document' },
  markup: { start: /^(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)/i, is: 'an HTML or XML page' },
  json: { start: /^(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"/, is: 'JSON; for a list of records use fromRecords' },
  empty: { start: /^$/, is: 'empty' },
  other: { start: /^/, is: 'of another kind; for text use readCsv' },
};

export type Kind = keyof typeof KINDS;

export function kindOf(bytes: Uint8Array): Kind {
  const start = latin1(bytes.subarray(0, 64));
  const kind = (Object.keys(KINDS) as Kind[]).find((own) => KINDS[own].start.test(start)) as Kind;
  // An HDF5 file may start with a user block of 512 bytes, or twice that and so on, which holds anything. An archive
  // may hold an HDF5 file at such a place by chance.
  for (let at = 512; at < bytes.length && kind !== 'zip' && kind !== 'gzip' && kind !== 'matlab'; at *= 2)
    if (KINDS.hdf.start.test(latin1(bytes.subarray(at, at + 8)))) return 'hdf';
  return kind;
}

export function expectKind(bytes: Uint8Array, kind: Kind, expected: string, title: string): void {
  const found = kindOf(bytes);
  if (found !== kind) throw new FormatError(`Expected ${expected}, but ${title} is ${KINDS[found].is}.`);
}
