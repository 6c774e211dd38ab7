// The range of a layer. Each workgroup sums up its share, and a second dispatch joins the shares.

struct Params {
  count: u32,
  groups: u32,
  // Whether `entries` holds summaries, and not values.
  joinsShares: u32,
}

// The least value, the greatest, the largest size, and the sum of squares in units of that size,
// which unlike the plain sum cannot leave the range of f32.
alias Summary = vec4f;

@group(0) @binding(1) var<storage, read_write> shares: array<Summary>;
@group(0) @binding(4) var<storage> entries: array<f32>;

fn joined(a: Summary, b: Summary) -> Summary {
  let size = max(a.z, b.z);
  let ratios = vec2f(a.z, b.z) / max(size, 1e-37);
  return Summary(min(a.x, b.x), max(a.y, b.y), size, dot(ratios * ratios, vec2f(a.w, b.w)));
}

fn summaryAt(k: u32) -> Summary {
  if (params.joinsShares == 0u) { return Summary(entries[k], entries[k], abs(entries[k]), 1.); }
  return Summary(entries[4u * k], entries[4u * k + 1u], entries[4u * k + 2u], entries[4u * k + 3u]);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = begin(group);
  if (gate != 0u) { return; }
  var own = Summary(NO_VALUE, -NO_VALUE, 0., 0.);
  for (var k = number * THREADS + thread; k < params.count; k += params.groups * THREADS) {
    own = joined(own, summaryAt(k));
  }
  let share = overGroup(thread, own);
  if (thread == 0u) { shares[number] = share; }
}
