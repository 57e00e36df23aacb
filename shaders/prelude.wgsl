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
// The bias comes off as an integer: a float 127 could be moved past the small terms that are added later.
fn exponentOf(x: f32) -> f32 { return f32(((bitcast<i32>(x) + 0x4afb0d) & -0x800000) - 0x3f800000) * 0x1p-23; }

fn mantissaOf(x: f32) -> f32 { return bitcast<f32>(((bitcast<i32>(x) + 0x4afb0d) & 0x7fffff) + 0x3f3504f3); }

fn highPart(x: f32) -> f32 { return bitcast<f32>(bitcast<u32>(x) & 0xfffff000u); }

// x itself, by way of an integer that the compiler can't see through, so that it regroups no sum across this point.
fn fence(x: f32, zero: i32) -> f32 { return bitcast<f32>(bitcast<i32>(x) ^ zero); }

// WGSL lets a / b be a * (1 / b), off by 2.5 ULP. The exact remainder (Dekker, 1971) corrects that.
fn divide(a: f32, b: f32, zero: i32) -> f32 {
  // Past 2^126 the reciprocal would be flushed to 0.
  let shrink = select(f32(1), f32(0.25), abs(b) > f32(8e37));
  let top = fence(a * shrink, zero);
  let bottom = fence(b * shrink, zero);
  let rough = fence(top / bottom, zero);
  let roughLow = fence(rough - highPart(rough), zero);
  let bottomLow = fence(bottom - highPart(bottom), zero);
  var rest = fence(top - highPart(rough) * highPart(bottom), zero);
  rest = fence(rest - highPart(rough) * bottomLow, zero);
  rest = fence(rest - roughLow * highPart(bottom), zero);
  rest = fence(rest - roughLow * bottomLow, zero);
  let better = rough + fence(rest / bottom, zero);
  // Near the ends of the range, a part of the remainder overflows or is flushed.
  let isFinite = (bitcast<i32>(better) & 0x7f800000) != 0x7f800000;
  return select(rough, better, isFinite & (min(min(abs(top), abs(bottom)), abs(rough)) > f32(1e-23)));
}

// i32() stops at 2147483520, and gives anything for NaN.
fn toInteger(x: f32) -> i32 { return select(select(i32(x), 0x7fffffff, x >= 2147483648.0), 0, isnan(x)); }
