// A formula in every cell of every layer. `formula`, `loadConstants` and `inputsAt` are generated.

struct Params {
  cells: u32,
  layers: u32,
  firstConstant: u32,
  constantsPerLayer: u32,
  // Bit k is set if input k has one layer, which serves all.
  sharedInputs: u32,
}

@group(0) @binding(1) var<storage, read_write> results: array<f32>;
@group(0) @binding(4) var<storage> constants: array<Real>;

fn placeIn(input: u32, entry: u32, cell: u32) -> u32 {
  return select(entry, cell, ((params.sharedInputs >> input) & 1u) != 0u);
}

// Inputs and constants pass through this where they are used, so that a branch not taken may lack its values.
fn given(x: f32) -> f32 {
  return checked(x, hasValue(x));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let entry = begin(group) * THREADS + thread;
  let layer = entry / params.cells;
  if (gate != 0u || layer >= params.layers) { return; }
  loadConstants(params.firstConstant + layer * params.constantsPerLayer);
  let result = formula(Real(), inputsAt(entry, entry - layer * params.cells))[0];
  results[entry] = settled(result, select(0., NO_VALUE, outOfRange));
}
