// The primitives of the kernel language that GLSL ES 3.00 lacks, as in prelude.wgsl, and the way to read a texel.

// A compiler may assume that NaN never occurs, and fold isnan(). It leaves the bits alone.
bool isNaN(float x) { return (floatBitsToInt(x) & 0x7fffffff) > 0x7f800000; }

float minimum(float a, float b) { return isNaN(a) ? a : isNaN(b) ? b : min(a, b); }

float maximum(float a, float b) { return isNaN(a) ? a : isNaN(b) ? b : max(a, b); }

float copysign(float size, float signed) {
  return uintBitsToFloat((floatBitsToUint(size) & 0x7fffffffu) | (floatBitsToUint(signed) & 0x80000000u));
}

float twoTo(float n) { return intBitsToFloat((int(n) + 127) << 23); }

// 0x3f3504f3 is sqrt(1/2), where the mantissa starts; adding 0x4afb0d takes it to 1.
float exponentOf(float x) { return float(((floatBitsToInt(x) + 0x4afb0d) >> 23) - 127); }

float mantissaOf(float x) { return intBitsToFloat(((floatBitsToInt(x) + 0x4afb0d) & 0x7fffff) + 0x3f3504f3); }

float highPart(float x) { return uintBitsToFloat(floatBitsToUint(x) & 0xfffff000u); }

// x itself, by way of an integer that the compiler can't see through, so that it regroups no sum across this point.
float fence(float x, int zero) { return intBitsToFloat(floatBitsToInt(x) ^ zero); }

// a / b may be a * (1 / b). The exact remainder corrects that: see prelude.wgsl.
float divide(float a, float b, int zero) {
  float shrink = abs(b) > 8e37 ? 0.25 : 1.0;
  float top = fence(a * shrink, zero);
  float bottom = fence(b * shrink, zero);
  float rough = fence(top / bottom, zero);
  float roughLow = fence(rough - highPart(rough), zero);
  float bottomLow = fence(bottom - highPart(bottom), zero);
  float rest = fence(top - highPart(rough) * highPart(bottom), zero);
  rest = fence(rest - highPart(rough) * bottomLow, zero);
  rest = fence(rest - roughLow * highPart(bottom), zero);
  rest = fence(rest - roughLow * bottomLow, zero);
  float better = rough + fence(rest / bottom, zero);
  bool isFinite = (floatBitsToInt(better) & 0x7f800000) != 0x7f800000;
  return isFinite && min(min(abs(top), abs(bottom)), abs(rough)) > 1e-23 ? better : rough;
}

// int() gives anything for NaN and out of range.
int toInteger(float x) { return isNaN(x) ? 0 : x >= 2147483648.0 ? 0x7fffffff : int(max(x, -2147483648.0)); }

// A value's 32 bits are the four bytes of a texel, in rows of 2^shift.
int bitsAt(highp sampler2D values, int shift, int at) {
  ivec4 bytes = ivec4(texelFetch(values, ivec2(at & ((1 << shift) - 1), at >> shift), 0) * 255.0 + 0.5);
  return bytes.x | (bytes.y << 8) | (bytes.z << 16) | (bytes.w << 24);
}

vec4 texelOf(int bits) { return vec4((ivec4(bits) >> ivec4(0, 8, 16, 24)) & 255) / 255.0; }
