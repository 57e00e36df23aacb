// Checks that NaN and infinity behave on this device, which WGSL doesn't promise. Follows prelude.wgsl.
// `values` starts as NaN, Infinity, 1, Infinity and 0; the 1 stays if all is well. Mesa folds x - x to 0, which
// harms nothing else, so the two infinities are loaded apart. The 0 becomes 1 if a long loop is ended early.
@group(0) @binding(0) var<storage, read_write> values: array<f32, 5>;

@compute @workgroup_size(1)
fn main() {
  let nan = values[0];
  let infinity = values[1];
  let one = values[2];
  let spreads = isnan(nan + one) && isnan(nan * one) && isnan(infinity - values[3]) && isnan(maximum(one, nan));
  let isUnordered = !(nan < one) && !(nan <= one) && !(one < nan) && !(nan == one);
  values[2] = f32(spreads && isUnordered && one < infinity && !isnan(infinity));

  // A compiler would work out a count in integers without making the rounds.
  var rounds = values[4];
  for (var i = 0; i < 70000; i++) { rounds = floor(rounds + one); }
  values[4] = f32(rounds < 70000);
}
