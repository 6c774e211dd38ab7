// One stage, from memory to memory: for lines too long for a tile, and for software adapters, whose
// barriers are slow.

// Where its lines start.
alias Quad = vec4u;

fn pointOf(quad: Quad, point: u32) -> vec4f {
  return load(quad, point);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let item = begin(group) * THREADS + thread;
  let quads = (params.lines + 3u) / 4u;
  if (gate != 0u || item >= quads * params.blocksPerStage) { return; }
  let at = placeAndQuad(item, params.blocksPerStage, quads);
  let block = blocks[params.firstStage * params.blocksPerStage + at.x];
  let starts = startsOf(at.y);
  let rows = rowsOf(block, starts);
  store(starts, block.rows.x, rows[0]);
  store(starts, block.rows.y, rows[1]);
  store(starts, block.rows.z, rows[2]);
  store(starts, block.rows.w, rows[3]);
}
