// Each workgroup's part of the products.

@group(0) @binding(1) var<storage, read_write> sums: array<Summary>;
@group(0) @binding(4) var<storage> corrections: array<f32>;
@group(0) @binding(5) var<storage> history: array<vec2f>;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = begin(group);
  if (gate != 0u) { return; }
  var own = Summary();
  for (var k = number * THREADS + thread; k < params.count; k += params.groups * THREADS) {
    let earlier = vec3f(history[placeOf(1u, k)].y, history[placeOf(2u, k)].y, history[placeOf(3u, k)].y);
    let plain = vec4f(corrections[params.firstEntry + k], earlier);
    let f = params.weight * clamp(plain, vec4f(-params.limit), vec4f(params.limit));
    let v = vec4f(f.x, changesOf(f));
    own += outer(v, v);
  }
  let sum = overGroup(thread, own);
  if (thread == 0u) { sums[params.firstSum + number] = sum; }
}
