import { ensureProgram, findOnPath, installWithApt } from './programs.js';

const findClang = () => process.env.CLANG ?? findOnPath(['clang']);

/** The path of clang, which is also Metal's compiler, and so stands in for its float rules. */
export const ensureClang = () => ensureProgram('clang', findClang, [() => installWithApt('clang')]);
