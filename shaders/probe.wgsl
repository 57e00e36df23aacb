// Checks that NaN and infinity behave on this device, which WGSL doesn't promise. Follows prelude.wgsl.
// `values` starts as NaN, Infinity and 1; the last is left at 1 if all is well.
@group(0) @binding(0) var<storage, read_write> values: array<f32, 3>;

@compute @workgroup_size(1)
fn main() {
  let nan = values[0];
  let infinity = values[1];
  let one = values[2];
  let spreads = isnan(nan + one) && isnan(nan * one) && isnan(infinity - infinity) && isnan(maximum(one, nan));
  let isUnordered = !(nan < one) && !(nan <= one) && !(one < nan) && !(nan == one);
  values[2] = f32(spreads && isUnordered && one < infinity && !isnan(infinity));
}
