// What a formula can call: each method that is an operation, and the functions listed here.

import { array, asarray } from './creation/array.ts';
import { diag, eye, identity } from './creation/diagonal.ts';
import { empty, emptyLike, full, fullLike, ones, onesLike, zeros, zerosLike } from './creation/filled.ts';
import { labelsArray } from './creation/labels-array.ts';
import { ndtest } from './creation/ndtest.ts';
import { sequence } from './creation/sequence.ts';
import { logDensity } from './densities/log-density.ts';
import { complex } from './elementwise/others.ts';
import { solve } from './linalg/solve.ts';
import { declaredOperations, type Implementation } from './operations.ts';
import { stack } from './reshape/stack.ts';
import { sparse } from './sparse.ts';

/** An app's bundler drops the functions that nothing refers to, and a formula refers to them only by name. */
const FUNCTIONS = new Map<string, Implementation>([
  ...Object.entries({
    array,
    asarray,
    complex,
    diag,
    eye,
    identity,
    labelsArray,
    ndtest,
    sequence,
    solve,
    sparse,
    stack,
  }),
  ...Object.entries({ empty, emptyLike, full, fullLike, ones, onesLike, zeros, zerosLike }),
  ...Object.entries(logDensity).map(([law, density]) => [`logDensity.${law}`, density] as const),
]);

export const findOperation = (name: string): Implementation | undefined =>
  FUNCTIONS.get(name) ?? declaredOperations.get(name);

export const operationNames = (): string[] => [...declaredOperations.keys()];
