// An FFT pass with one column a thread, wholly in registers. For software adapters, where barriers
// and workgroup memory cost more than further passes.

// A software adapter multiplies faster than it reads, so most twiddles are products of two others.
fn applyTwiddles(points: ptr<function, Points>, column: Column) {
  let turn = blockTurn(column.block, params.doneBits + RADIX_BITS);
  if (turn != 0u) {
    var twiddles: Points;
    for (var r = 1u; r < RADIX; r++) {
      const low = r % (1u << (RADIX_BITS / 2u));
      if (low == 0u || low == r) {
        twiddles[r] = twiddle(r * turn);
      } else {
        twiddles[r] = complexTimes(twiddles[r - low], twiddles[low]);
      }
      (*points)[r] = complexTimes((*points)[r], twiddles[r]);
    }
  }
}

fn transform(points: ptr<function, Points>) {
  butterflies(points, RADIX_BITS);
  let scrambled = *points;
  for (var r = 0u; r < RADIX; r++) {
    (*points)[r] = scrambled[(reverseBits(r) >> 1u) >> (31u - RADIX_BITS)];
  }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let column = locate(begin(group) * THREADS + thread);
  let row = column.row;
  if (row >= params.rows) { return; }
  selectPeak(peakSlot(row));

  var points: Points;
  let shift = readShift(row);
  for (var r = 0u; r < RADIX; r++) {
    points[r] = readPoint(row, readIndex(column, r), shift);
  }
  if (FORWARD) {
    applyTwiddles(&points, column);
    transform(&points);
  }
  if (FORWARD && BACKWARD) {
    for (var r = 0u; r < RADIX; r++) {
      points[r] = pointwise(row, column.frequencyStart + r * column.frequencyStep, points[r]);
    }
  }
  if (BACKWARD) {
    transform(&points);
    applyTwiddles(&points, column);
  }
  for (var r = 0u; r < RADIX; r++) {
    writePoint(row, writeIndex(column, r), points[r]);
  }
  if (column.frequencyStart == 0u) { finishRow(row); }
  flushPeak();
}
