// In each cell, results = scales · base + matrix · terms, where these are vectors over the layers.

struct Params {
  cells: u32,
  rows: u32,
  columns: u32,
  // Each row of the matrix is followed by its scale.
  firstNumber: u32,
  hasBase: u32,
  // A buffer cannot be bound twice, so a base that is also the result is read from there.
  inPlace: u32,
}

@group(0) @binding(1) var<storage, read_write> results: array<f32>;
@group(0) @binding(4) var<storage> numbers: array<f32>;
@group(0) @binding(5) var<storage> terms: array<f32>;
@group(0) @binding(6) var<storage> base: array<f32>;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let cell = begin(group) * THREADS + thread;
  if (gate != 0u || cell >= params.cells) { return; }
  for (var row = 0u; row < params.rows; row++) {
    let first = params.firstNumber + row * (params.columns + 1u);
    var sum = 0.;
    var largest = 0.;
    for (var column = 0u; column < params.columns; column++) {
      let term = terms[column * params.cells + cell];
      sum += numbers[first + column] * term;
      largest = max(largest, abs(term));
    }
    let entry = row * params.cells + cell;
    var old = 0.;
    if (params.inPlace != 0u) {
      old = results[entry];
    } else if (params.hasBase != 0u) {
      old = base[entry];
    }
    // The base comes last, so that small terms add up before they meet its round-off.
    results[entry] = settled(pin(sum) + numbers[first + params.columns] * old, max(largest, abs(old)));
  }
}
