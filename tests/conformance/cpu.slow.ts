import { testCases } from './cpu.ts';

testCases('js', { long: true });
testCases('wasm', { long: true });
