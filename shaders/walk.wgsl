// Takes many paths through a train one core further. A path's state is a row vector followed by a
// binary exponent of its own, so that no scale of the cores leaves the range of f32.
// A path takes its bit from an index, or else forks and takes both.

struct Job {
  firstThread: u32,
  paths: u32,
  parents: u32,
  left: u32,
  right: u32,
  coreStart: u32,
  parentStart: u32,
  pathStart: u32,
  indexStart: u32,
  bit: u32,
}

@group(0) @binding(1) var<storage, read_write> paths: array<Real>;
@group(0) @binding(4) var<storage> parents: array<Real>;
@group(0) @binding(5) var<storage> cores: array<Real>;
@group(0) @binding(6) var<storage> indices: array<vec2u>;

// Where a state's largest entry goes before the product, to leave room below it.
const PEAK_EXPONENT = 60;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  let thread = begin(group) * THREADS + local;
  if (thread >= params.threads) { return; }
  let job = jobOf(thread);
  let path = (thread - job.firstThread) % job.paths;
  let first = (thread - job.firstThread) / job.paths * BLOCK;
  var bit = select(0u, 1u, path >= job.parents);
  if (job.bit != FORK) {
    let index = indices[job.indexStart + path];
    bit = (select(index.x, index.y, job.bit >= 32u) >> (job.bit & 31u)) & 1u;
  }

  // Entry l of all states lies together.
  let parent = job.parentStart + path % job.parents;
  var peak = 0u;
  for (var l = 0u; l < job.left; l++) { peak = max(peak, sizeBits(parents[parent + l * job.parents])); }
  let shift = PEAK_EXPONENT - exponentOf(peak);

  var sums: array<Real, BLOCK>;
  for (var run = 0u; run < job.left; run += RUN) {
    let end = min(run + RUN, job.left);
    for (var l = run; l < end; l++) {
      let entry = split(shifted(parents[parent + l * job.parents], shift));
      let row = job.coreStart + (2u * l + bit) * job.right;
      for (var j = 0u; j < BLOCK; j++) {
        sums[j] = add(sums[j], product(entry, split(cores[row + min(first + j, job.right - 1u)])));
      }
    }
    for (var j = 0u; j < BLOCK; j++) { sums[j] = normalized(sums[j]); }
  }

  let at = job.pathStart + path;
  for (var j = 0u; j < BLOCK; j++) {
    if (first + j < job.right) { paths[at + (first + j) * job.paths] = sums[j]; }
  }
  if (first == 0u) {
    let exponent = high(parents[parent + job.left * job.parents]) - f32(shift);
    paths[at + job.right * job.paths] = real(exponent, 0.0);
  }
}
