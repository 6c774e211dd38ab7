// Sparse matrices along one axis: every transform and derivative is a few such stages. A thread
// works out a block of four rows on a quad of four neighbouring lines, so each number that it reads
// serves four products. The kernel supplies `pointOf`.

struct Params {
  points: u32,
  // Between two points of a line.
  stride: u32,
  // Of all layers.
  lines: u32,
  blocksPerStage: u32,
  firstStage: u32,
  stages: u32,
  quadsPerGroup: u32,
  // A buffer cannot be bound twice, so values that are also the results are read from there.
  inPlace: u32,
}

struct Block {
  rows: vec4u,
  // Each row's sum of weights.
  totals: vec4f,
  firstTerm: u32,
  endTerm: u32,
  // Near a wall, a dense derivative has huge weights that cancel. Such a block works on the
  // differences from its own first point, which are small just there.
  isCentred: u32,
}

@group(0) @binding(1) var<storage, read_write> results: array<f32>;
@group(0) @binding(4) var<storage> values: array<f32>;
@group(0) @binding(5) var<storage> blocks: array<Block>;
// For each term, the point that it reads and its weight in each row of the block.
@group(0) @binding(6) var<storage> sources: array<u32>;
@group(0) @binding(7) var<storage> weights: array<vec4f>;

// Where a quad's lines start. Past the last line it repeats that one, and writes the same values again.
fn startsOf(quad: u32) -> vec4u {
  let line = min(4u * quad + vec4u(0u, 1u, 2u, 3u), vec4u(params.lines - 1u));
  let slab = line / params.stride;
  return line + slab * params.stride * (params.points - 1u);
}

// Splits an item into a place along the lines and a quad, so that neighbouring threads touch
// neighbouring memory: along the last axis that is the next place, and else the next quad.
fn placeAndQuad(item: u32, places: u32, quads: u32) -> vec2u {
  if (params.stride == 1u) { return vec2u(item % places, item / places); }
  return vec2u(item / quads, item % quads);
}

fn load(starts: vec4u, point: u32) -> vec4f {
  let at = starts + point * params.stride;
  return vec4f(values[at.x], values[at.y], values[at.z], values[at.w]);
}

fn store(starts: vec4u, point: u32, result: vec4f) {
  let at = starts + point * params.stride;
  results[at.x] = result.x;
  results[at.y] = result.y;
  results[at.z] = result.z;
  results[at.w] = result.w;
}

fn settledQuad(sum: vec4f, largest: vec4f) -> vec4f {
  return vec4f(
    settled(sum.x, largest.x),
    settled(sum.y, largest.y),
    settled(sum.z, largest.z),
    settled(sum.w, largest.w),
  );
}

// Column k is the block's row k on the four lines.
fn rowsOf(block: Block, quad: Quad) -> mat4x4f {
  var centre = vec4f();
  if (block.isCentred != 0u) { centre = pointOf(quad, block.rows.x); }
  var sums = outer(block.totals, centre);
  var largest = abs(centre);
  for (var term = block.firstTerm; term < block.endTerm; term++) {
    let x = pointOf(quad, sources[term]);
    // Pinned, as by `pin`.
    sums += outer(weights[term], bitcast<vec4f>(bitcast<vec4u>(x - centre) | vec4u(hiddenZero)));
    largest = max(largest, abs(x));
  }
  return mat4x4f(
    settledQuad(sums[0], largest),
    settledQuad(sums[1], largest),
    settledQuad(sums[2], largest),
    settledQuad(sums[3], largest),
  );
}
