// The primitives of the kernel language that WGSL lacks, or defines too loosely.

// A compiler may assume that NaN never occurs, and fold x != x. It leaves the bits alone.
fn isnan(x: f32) -> bool { return (bitcast<i32>(x) & 0x7fffffff) > 0x7f800000; }

fn minimum(a: f32, b: f32) -> f32 { return select(select(min(a, b), b, isnan(b)), a, isnan(a)); }

fn maximum(a: f32, b: f32) -> f32 { return select(select(max(a, b), b, isnan(b)), a, isnan(a)); }

fn copysign(size: f32, sign: f32) -> f32 {
  return bitcast<f32>((bitcast<u32>(size) & 0x7fffffffu) | (bitcast<u32>(sign) & 0x80000000u));
}

// These multiply where they might shift, since SwiftShader shifts one lane at a time.
// Adding 1.5 * 2^23 + 127 leaves the biased exponent in the lowest bits.
fn twoTo(n: f32) -> f32 { return bitcast<f32>(bitcast<i32>(n + 12583039.0) * 0x800000); }

// 0x3f3504f3 is sqrt(1/2), where the mantissa starts; adding 0x4afb0d takes it to 1.
fn exponentOf(x: f32) -> f32 { return f32((bitcast<i32>(x) + 0x4afb0d) & -0x800000) * 0x1p-23 - 127.0; }

fn mantissaOf(x: f32) -> f32 { return bitcast<f32>(((bitcast<i32>(x) + 0x4afb0d) & 0x7fffff) + 0x3f3504f3); }

fn highPart(x: f32) -> f32 { return bitcast<f32>(bitcast<u32>(x) & 0xfffff000u); }

// i32() stops at 2147483520, and gives anything for NaN.
fn toInteger(x: f32) -> i32 { return select(select(i32(x), 0x7fffffff, x >= 2147483648.0), 0, isnan(x)); }
