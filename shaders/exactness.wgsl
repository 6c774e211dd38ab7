// Runs the error-free transforms, alone and in a chain, on numbers whose results the host knows.

struct Params {
  count: u32,
}

@group(0) @binding(1) var<storage, read_write> results: array<Real>;
@group(0) @binding(3) var<storage> operands: array<Real>;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let i = begin(group) * THREADS + thread;
  if (i >= params.count) { return; }
  let a = operands[2u * i];
  let b = operands[2u * i + 1u];
  results[3u * i] = normalized(add(real(high(a), 0.0), real(high(b), 0.0)));
  results[3u * i + 1u] = normalized(times(real(high(a), 0.0), real(high(b), 0.0)));
  results[3u * i + 2u] = normalized(add(times(add(a, b), add(a, -b)), times(b, b)));
}
