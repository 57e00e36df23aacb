// Colours a matrix of levels from 0 to 1, one pixel for each, straight from the buffer that holds it.

struct Picture {
  width: u32,
  // Packed RGBA, from level 0 to level 1.
  colours: array<u32>,
}

@group(0) @binding(0) var<storage, read> picture: Picture;
// Read as bits, since a shader may assume that no float is NaN.
@group(0) @binding(1) var<storage, read> levels: array<u32>;

// One triangle that covers the canvas.
@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
  return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn colour(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  let bits = levels[u32(pixel.y) * picture.width + u32(pixel.x)];
  let magnitude = bits & 0x7fffffffu;
  if (magnitude > 0x7f800000u) {
    return vec4f(0.0);
  }
  // Floats of one sign are ordered as their bits are, so this clamps an infinity too.
  let level = select(0.0, bitcast<f32>(min(magnitude, 0x3f800000u)), bits == magnitude);
  let last = f32(arrayLength(&picture.colours) - 1u);
  return unpack4x8unorm(picture.colours[u32(level * last + 0.5)]);
}
