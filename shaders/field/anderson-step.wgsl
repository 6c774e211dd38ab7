// Moves the iterates, and keeps this round in the history. In the last round the shares are 0.

@group(0) @binding(1) var<storage, read_write> iterates: array<f32>;
@group(0) @binding(2) var<storage, read_write> history: array<vec2f>;
@group(0) @binding(4) var<storage> corrections: array<f32>;
@group(0) @binding(5) var<storage> progress: Progress;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let k = begin(group) * THREADS + thread;
  if (progress.rounds != params.round + 1u || k >= params.count) { return; }
  let entry = params.firstEntry + k;
  let f = corrections[entry];
  let g = settled(iterates[entry] + f, max(abs(iterates[entry]), abs(f)));
  let steps = vec4f(g, history[placeOf(1u, k)].x, history[placeOf(2u, k)].x, history[placeOf(3u, k)].x);
  history[placeOf(DEPTH, k)] = vec2f(g, f);
  iterates[entry] = settled(g - dot(progress.shares, changesOf(steps)), g);
}
