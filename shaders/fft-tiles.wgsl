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
  let bits = launch.params.passBits;
  let stepBits = launch.params.lengthBits - bits - select(0u, launch.params.doneBits, timeSide);
  let runBits = min(stepBits, TILE_BITS - bits);
  let digit = lowBits(number >> runBits, bits);
  let column = ((number >> (runBits + bits)) << runBits) + lowBits(number, runBits);
  let slot = (column << bits) + select(reversed(digit, bits), digit, timeSide);
  return Place(locate(firstColumn + column), digit, banked(slot));
}

// Takes up to RADIX_BITS more levels after the first `done` of this pass, or takes them back.
// A short last stage fills the registers with several smaller transforms.
fn stage(thread: u32, done: u32, backward: bool) {
  let passBits = launch.params.passBits;
  let bits = min(RADIX_BITS, passBits - done);
  let restBits = passBits - done - bits;
  let first = ((thread >> restBits) << (restBits + RADIX_BITS)) + lowBits(thread, restBits);

  var points: Points;
  var slots: array<u32, RADIX>;
  var turns: array<u32, RADIX>;
  for (var r = 0u; r < RADIX; r++) {
    // The butterflies take their points in order and leave them bit-reversed, in both directions.
    let digit = select(lowBits(r, bits), reversed(r, bits), backward);
    let slot = first + ((r - lowBits(r, bits) + digit) << restBits);
    let inPass = reversed(slot >> (passBits - done), done);
    let block = locate(firstColumn + (slot >> passBits)).block + (inPass << launch.params.doneBits);
    slots[r] = banked(slot);
    turns[r] = digit * blockTurn(block, launch.params.doneBits + done + bits);
    points[r] = tile[slots[r]];
  }
  if (backward) { butterflies(&points, bits); }
  for (var r = 1u; r < RADIX; r++) {
    points[r] = complexTimes(points[r], twiddle(turns[r]));
  }
  if (!backward) { butterflies(&points, bits); }
  for (var r = 0u; r < RADIX; r++) {
    tile[slots[r]] = complexNormalized(points[r]);
  }
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let rows = launch.params.rows;
  let stages = (launch.params.passBits + RADIX_BITS - 1u) / RADIX_BITS;
  firstColumn = begin(group) << (TILE_BITS - launch.params.passBits);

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
      stage(thread, s * RADIX_BITS, false);
      workgroupBarrier();
    }
  }
  if (FORWARD && BACKWARD) {
    for (var number = thread; number < TILE; number += THREADS) {
      let at = place(number, false);
      if (at.column.row < rows) {
        let index = at.column.frequencyStart + at.digit * at.column.frequencyStep;
        gatherInto(peakSlot(at.column.row));
        tile[at.slot] = turnAround(at.column.row, index, tile[at.slot]);
      }
    }
    workgroupBarrier();
  }
  if (BACKWARD) {
    for (var s = stages; s > 0u; s--) {
      stage(thread, (s - 1u) * RADIX_BITS, true);
      workgroupBarrier();
    }
  }
  for (var number = thread; number < TILE; number += THREADS) {
    let at = place(number, BACKWARD);
    let row = at.column.row;
    if (row < rows) {
      let index = writeIndex(at.column, at.digit);
      gatherInto(peakSlot(row));
      writePoint(row, index, tile[at.slot]);
      if (index == 0u) { finishRow(row); }
    }
  }
  flushPeak();
}
