// An FFT pass with a tile of neighbouring columns a workgroup, for hardware. The tile stays in
// workgroup memory through several stages in registers, so a long transform takes few passes.
// Slot (column << passBits) + digit holds a point; on the frequency side its digit is bit-reversed.

const TILE = 1u << TILE_BITS;

var<workgroup> tile: array<Complex, TILE>;
var<private> firstColumn: u32;

// Spreads every power-of-two stride over the memory banks.
fn banked(slot: u32) -> u32 {
  return slot ^ (((slot >> 3u) ^ (slot >> 6u) ^ (slot >> 9u)) & 7u);
}

struct Place {
  column: Column,
  digit: u32,
  slot: u32,
}

// Numbers the tile's points so that neighbouring threads touch neighbouring device memory.
fn place(number: u32, timeSide: bool) -> Place {
  let bits = params.passBits;
  let stepBits = params.lengthBits - bits - select(0u, params.doneBits, timeSide);
  let runBits = min(stepBits, TILE_BITS - bits);
  let digit = lowBits(number >> runBits, bits);
  let column = ((number >> (runBits + bits)) << runBits) + lowBits(number, runBits);
  let slot = (column << bits) + select(reversed(digit, bits), digit, timeSide);
  return Place(locate(firstColumn + column), digit, banked(slot));
}

// A thread's share of a stage, which takes `bits` levels after the first `done` of this pass.
// It has the slots first + (r << restBits). In a short last stage they form several smaller transforms.
struct Share {
  first: u32,
  done: u32,
  bits: u32,
  restBits: u32,
}

fn shareOf(thread: u32, stage: u32) -> Share {
  let done = stage * RADIX_BITS;
  let bits = min(RADIX_BITS, params.passBits - done);
  let restBits = params.passBits - done - bits;
  let first = ((thread >> restBits) << (restBits + RADIX_BITS)) + lowBits(thread, restBits);
  return Share(first, done, bits, restBits);
}

// A real loop: written out, it would make the kernel several times as slow to compile.
fn applyTwiddles(share: Share) {
  for (var r = 1u; r < (1u << RADIX_BITS); r++) {
    let slot = share.first + (r << share.restBits);
    let inPass = reversed(slot >> (share.bits + share.restBits), share.done);
    let block = locate(firstColumn + (slot >> params.passBits)).block + (inPass << params.doneBits);
    let turn = lowBits(r, share.bits) * blockTurn(block, params.doneBits + share.done + share.bits);
    if (turn != 0u) { tile[banked(slot)] = complexTimes(tile[banked(slot)], twiddle(turn)); }
  }
}

// The butterflies take their points in order and leave them bit-reversed, in both directions.
fn transform(share: Share, backward: bool) {
  var points: Points;
  var slots: array<u32, RADIX>;
  for (var r = 0u; r < RADIX; r++) {
    let digit = select(r, r - lowBits(r, share.bits) + reversed(r, share.bits), backward);
    slots[r] = banked(share.first + (digit << share.restBits));
    points[r] = tile[slots[r]];
  }
  butterflies(&points, share.bits);
  for (var r = 0u; r < RADIX; r++) {
    tile[slots[r]] = complexNormalized(points[r]);
  }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let tileNumber = begin(group);
  let rows = params.rows;
  // From the uniform itself: only then may it steer the barriers.
  let stages = (launch.params.passBits + RADIX_BITS - 1u) / RADIX_BITS;
  firstColumn = tileNumber << (TILE_BITS - params.passBits);

  for (var number = thread; number < TILE; number += THREADS) {
    let at = place(number, FORWARD);
    let row = at.column.row;
    if (row < rows) {
      tile[at.slot] = readPoint(row, readIndex(at.column, at.digit), readShift(row));
    }
  }
  workgroupBarrier();
  if (FORWARD) {
    for (var s = 0u; s < stages; s++) {
      applyTwiddles(shareOf(thread, s));
      transform(shareOf(thread, s), false);
      workgroupBarrier();
    }
  }
  if (FORWARD && BACKWARD) {
    for (var number = thread; number < TILE; number += THREADS) {
      let at = place(number, false);
      if (at.column.row < rows) {
        let index = at.column.frequencyStart + at.digit * at.column.frequencyStep;
        selectPeak(peakSlot(at.column.row));
        tile[at.slot] = pointwise(at.column.row, index, tile[at.slot]);
      }
    }
    workgroupBarrier();
  }
  if (BACKWARD) {
    for (var s = stages; s > 0u; s--) {
      transform(shareOf(thread, s - 1u), true);
      applyTwiddles(shareOf(thread, s - 1u));
      workgroupBarrier();
    }
  }
  for (var number = thread; number < TILE; number += THREADS) {
    let at = place(number, BACKWARD);
    let row = at.column.row;
    if (row < rows) {
      let index = writeIndex(at.column, at.digit);
      selectPeak(peakSlot(row));
      writePoint(row, index, tile[at.slot]);
      if (index == 0u) { finishRow(row); }
    }
  }
  flushPeak();
}
