// Batched matrix products with any strides: C[m, n] = sum over terms and k of X[m, k] · Y[k, n].
// A thread keeps a block of C in registers, so each operand is loaded and split once for BLOCK products.

struct Job {
  firstThread: u32,
  rows: u32,
  columns: u32,
  depth: u32,
  terms: u32,
  xStart: u32,
  xRow: u32,
  xDepth: u32,
  xTerm: u32,
  yStart: u32,
  yColumn: u32,
  yDepth: u32,
  yTerm: u32,
  cStart: u32,
  cRow: u32,
  cColumn: u32,
}

@group(0) @binding(1) var<storage, read_write> c: array<Real>;
// Set where a sum could pass the range of f32. WGSL leaves the result of an overflow indeterminate,
// so the operands are judged, and not the result.
@group(0) @binding(2) var<storage, read_write> overflowed: atomic<u32>;
@group(0) @binding(4) var<storage> x: array<Real>;
@group(0) @binding(5) var<storage> y: array<Real>;

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
  let thread = begin(group) * THREADS + local;
  if (thread >= params.threads) { return; }
  let job = jobOf(thread);
  // A block's rows lie `height` apart, so that neighbouring threads read neighbouring entries.
  let height = (job.rows + BLOCK - 1u) / BLOCK;
  let firstRow = (thread - job.firstThread) % height;
  let firstColumn = (thread - job.firstThread) / height * BLOCK;

  var xAt: array<u32, BLOCK>;
  var yAt: array<u32, BLOCK>;
  for (var i = 0u; i < BLOCK; i++) {
    xAt[i] = job.xStart + min(firstRow + i * height, job.rows - 1u) * job.xRow;
    yAt[i] = job.yStart + min(firstColumn + i, job.columns - 1u) * job.yColumn;
  }

  var sums: array<array<Real, BLOCK>, BLOCK>;
  // The largest sum of two operands' `sizeBits`: its exponent field adds theirs.
  var largest = 0u;
  for (var term = 0u; term < job.terms; term++) {
    for (var run = 0u; run < job.depth; run += RUN) {
      let end = min(run + RUN, job.depth);
      for (var k = run; k < end; k++) {
        let xStep = term * job.xTerm + k * job.xDepth;
        let yStep = term * job.yTerm + k * job.yDepth;
        var right: array<Real, BLOCK>;
        var rightSize = 0u;
        for (var j = 0u; j < BLOCK; j++) {
          right[j] = y[yAt[j] + yStep];
          rightSize = max(rightSize, sizeBits(right[j]));
        }
        // Test trains are mostly zeros, and neighbouring threads share their columns of Y.
        if (rightSize != 0u) {
          for (var i = 0u; i < BLOCK; i++) {
            let entry = x[xAt[i] + xStep];
            largest = max(largest, sizeBits(entry) + rightSize);
            let left = split(entry);
            for (var j = 0u; j < BLOCK; j++) {
              sums[i][j] = add(sums[i][j], product(left, split(right[j])));
            }
          }
        }
      }
      for (var i = 0u; i < BLOCK; i++) {
        for (var j = 0u; j < BLOCK; j++) { sums[i][j] = normalized(sums[i][j]); }
      }
    }
  }

  let productExponent = exponentOf(largest) - 127 + 2;
  if (productExponent + i32(firstLeadingBit(job.depth * job.terms)) + 1 > 126) { atomicStore(&overflowed, 1u); }

  for (var i = 0u; i < BLOCK; i++) {
    let row = firstRow + i * height;
    for (var j = 0u; j < BLOCK; j++) {
      if (row < job.rows && firstColumn + j < job.columns) {
        c[job.cStart + row * job.cRow + (firstColumn + j) * job.cColumn] = sums[i][j];
      }
    }
  }
}
