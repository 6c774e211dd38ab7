// All stages in one dispatch. A workgroup keeps a tile of whole lines in its shared memory, so each
// value is read and written once. A thread holds its SLOTS blocks in registers across the barrier.

// Its number within the tile.
alias Quad = u32;

var<workgroup> tile: array<vec4f, 4u * SLOTS * THREADS>;

fn pointOf(quad: Quad, point: u32) -> vec4f {
  return tile[point * params.quadsPerGroup + quad];
}

fn fetch(starts: vec4u, point: u32) -> vec4f {
  if (params.inPlace == 0u) { return load(starts, point); }
  let at = starts + point * params.stride;
  return vec4f(results[at.x], results[at.y], results[at.z], results[at.w]);
}

fn applyStage(stage: u32, thread: u32) {
  let quads = params.quadsPerGroup;
  let items = quads * params.blocksPerStage;
  var rows: array<mat4x4f, SLOTS>;
  var places: array<vec4u, SLOTS>;
  for (var slot = 0u; slot < SLOTS; slot++) {
    let item = slot * THREADS + thread;
    if (item < items) {
      let block = blocks[stage * params.blocksPerStage + item / quads];
      rows[slot] = rowsOf(block, item % quads);
      places[slot] = block.rows * quads + item % quads;
    }
  }
  workgroupBarrier();
  for (var slot = 0u; slot < SLOTS; slot++) {
    if (slot * THREADS + thread < items) {
      tile[places[slot].x] = rows[slot][0];
      tile[places[slot].y] = rows[slot][1];
      tile[places[slot].z] = rows[slot][2];
      tile[places[slot].w] = rows[slot][3];
    }
  }
  workgroupBarrier();
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let number = begin(group);
  if (gate != 0u) { return; }
  let quads = params.quadsPerGroup;
  for (var item = thread; item < quads * params.points; item += THREADS) {
    let at = placeAndQuad(item, params.points, quads);
    tile[at.x * quads + at.y] = fetch(startsOf(number * quads + at.y), at.x);
  }
  workgroupBarrier();
  // From the uniform itself: a loop around a barrier must be seen to be the same for all threads.
  for (var stage = 0u; stage < launch.params.stages; stage++) { applyStage(stage, thread); }
  for (var item = thread; item < quads * params.points; item += THREADS) {
    let at = placeAndQuad(item, params.points, quads);
    store(startsOf(number * quads + at.y), at.x, pointOf(at.y, at.x));
  }
}
