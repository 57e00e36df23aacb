import { testCases } from './cpu.ts';

testCases('js');
testCases('wasm');
