import { configure, type LabelledArray, ndtest } from 'ordinate';
import { readCsv } from 'ordinate/io';

configure({ backend: 'wasm', threads: 2 });

const table = ndtest('age=0..2;time=2015..2017');
export const byAge: LabelledArray<'age'> = table.sum('time');
export const read: Promise<LabelledArray> = readCsv(new Uint8Array());

// @ts-expect-error: the types are there, rather than `any`
configure({ backend: 'cuda' });
