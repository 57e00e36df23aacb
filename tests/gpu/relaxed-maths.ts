/**
 * A model of a driver that takes every freedom with floats. It turns a shader into C++, and compiles that with clang, as
 * Metal does, with Metal's flags. It is not Metal, and knows only kernels whose threads work alone.
 */

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll } from 'vitest';
import { ensureClang } from '../support/clang.js';
import type { MockOptions } from './mock-adapter.ts';

const FLAGS = {
  relaxed: '-fassociative-math -freciprocal-math -fno-signed-zeros -fno-trapping-math -ffp-contract=fast',
  // Older macOS, and Firefox: this one also assumes that there is no NaN and no infinity.
  fast: '-ffast-math -ffp-contract=fast',
};
const COMMON_FLAGS =
  '-x c++ -std=c++17 -O2 -w -fwrapv -fno-strict-aliasing -fno-math-errno -fno-exceptions -march=native';

const BUILT_INS = `
typedef float f32; typedef int i32; typedef unsigned u32;
template<class T> struct vec4 { T x, y, z, w; vec4(T x, T y, T z, T w) : x(x), y(y), z(z), w(w) {} };
typedef vec4<i32> vec4i;
struct vec3u { u32 x, y, z; };
#define INLINE static inline __attribute__((always_inline))
template<class T, class S> INLINE T bitcast(S s) { return __builtin_bit_cast(T, s); }
template<class A, class B> INLINE auto select(A a, B b, bool c) { return c ? b : a; }
template<class T> INLINE T min(T a, T b) { return a < b ? a : b; }
template<class T> INLINE T max(T a, T b) { return a > b ? a : b; }
INLINE i32 abs(i32 a) { return a < 0 ? -a : a; }
${['min', 'max'].map((name) => `INLINE f32 ${name}(f32 a, f32 b) { return __builtin_f${name}f(a, b); }`).join('\n')}
${Object.entries({ abs: 'fabs', round: 'rint', floor: 'floor', ceil: 'ceil', trunc: 'trunc', sqrt: 'sqrt' })
  .map(([name, own]) => `INLINE f32 ${name}(f32 a) { return __builtin_${own}f(a); }`)
  .join('\n')}
INLINE i32 over(i32 a, i32 b) { return b == 0 || (b == -1 && a == -2147483647 - 1) ? a : a / b; }
// By a reciprocal, as WGSL allows.
INLINE f32 over(f32 a, f32 b) { volatile f32 reciprocal = 1.0f / b; return a * reciprocal; }
`;

/** Reads the grid and the bindings from standard input, flushes subnormals, runs each thread, and writes the bindings out. */
const mainFor = (bind: string, size: string) => `
extern "C" { long read(int, void*, unsigned long); long write(int, const void*, unsigned long); void* malloc(unsigned long); }
static void fill(void* to, long count) { for (long done = 0; done < count; ) done += read(0, (char*)to + done, count - done); }
int main() {
#ifdef __x86_64__
  __builtin_ia32_ldmxcsr(0x9fc0);
#else
  __builtin_arm_wsr64("fpcr", 1 << 24);
#endif
  unsigned head[3], sizes[32];
  char* bytes[32];
  fill(head, 12);
  for (unsigned i = 0; i < head[2]; i++) { fill(sizes + i, 4); fill(bytes[i] = (char*)malloc(sizes[i]), sizes[i]); }
  ${bind}
  for (unsigned y = 0; y < head[1]; y++)
    for (unsigned x = 0; x < head[0] * ${size}; x++) shader::kernel({x, y, 0}, {head[0], head[1], 1});
  for (unsigned i = 0; i < head[2]; i++) for (long done = 0; done < sizes[i]; ) done += write(1, bytes[i] + done, sizes[i] - done);
}`;

function asCpp(wgsl: string): string {
  const [heads, bind]: string[][] = [[], []];
  const body = wgsl
    .replace(/\/\/.*/g, '')
    .replace(/@group\(0\) @binding\((\d+)\) var<[^>]*> (\w+): array<(vec4<\w+>|\w+)[^;]*;/g, (_, i, name, type) => {
      heads.push(`${type}* __restrict ${name};`);
      bind.push(`shader::${name} = (decltype(shader::${name}))bytes[${i}];`);
      return '';
    })
    .replace(/@compute.*\s*fn main\(.*\{/, '__attribute__((noinline)) void kernel(vec3u id, vec3u groups) {')
    .replace(/fn (\w+)\((.*?)\) -> (\w+) \{/g, (_, name, parameters, type) => {
      const signature = `INLINE ${type} ${name}(${parameters.replace(/(\w+): (\w+)/g, '$2 $1')})`;
      heads.push(`${signature};`);
      return `${signature} {`;
    })
    .replace(/\b(let|var) /g, 'auto ')
    .replace(/(\w+) \/ (\w+)/g, 'over($1, $2)')
    .replace(/\b(\d+\.0|0x1p-23)\b(?![\de])/g, '$1f');
  const size = wgsl.match(/workgroup_size\((\d+)/)?.[1] as string;
  return `namespace shader {\n${BUILT_INS}${heads.join('\n')}\n${body}\n}\n${mainFor(bind.join(' '), size)}`;
}

/** For the mock adapter. */
export function compilerWith(mode: keyof typeof FLAGS): MockOptions['compile'] {
  const folder = mkdtempSync(path.join(tmpdir(), 'ordinate-shaders-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let count = 0;
  return (wgsl) => {
    const program = path.join(folder, String(count++));
    const flags = `${COMMON_FLAGS} ${FLAGS[mode]}`.split(' ');
    execFileSync(ensureClang(), [...flags, '-', '-o', program, '-lm'], { input: asCpp(wgsl) });
    return (bindings, groups) => {
      const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);
      const parts = [words(...groups, bindings.length), ...bindings.flatMap((bytes) => [words(bytes.length), bytes])];
      let output = execFileSync(program, { input: Buffer.concat(parts), maxBuffer: 2 ** 28, timeout: 60_000 });
      for (const bytes of bindings) {
        bytes.set(output.subarray(0, bytes.length));
        output = output.subarray(bytes.length);
      }
    };
  };
}
