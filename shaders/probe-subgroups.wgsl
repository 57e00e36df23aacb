// Checks that subgroups are runs of neighbouring threads, as on every known device, though WGSL doesn't promise it.
// Both `values` start as the size of a run; the first becomes 1 if any thread finds otherwise.
enable subgroups;

@group(0) @binding(0) var<storage, read_write> values: array<f32, 2>;

@compute @workgroup_size(256)
fn main(@builtin(local_invocation_index) own: u32, @builtin(subgroup_invocation_id) lane: u32) {
  let size = u32(values[1]);
  let first = subgroupShuffle(own, lane - lane % size);
  if (own % size != lane % size || first != own - own % size) { values[0] = 1; }
}
