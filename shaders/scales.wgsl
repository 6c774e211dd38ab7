// Block floating point. Each row of a vector has a binary exponent, and the kernel that writes the
// row notes its largest entry. The next kernel rescales by that, so the range of f32 never shows.

struct Scale {
  exponent: i32,
  peak: u32,
}

// value · 2^exponent, with the value near 1.
struct Weight {
  high: f32,
  low: f32,
  exponent: i32,
}

// Rows with larger exponents count as not finite, and rows with smaller ones as zero.
const EXPONENT_RANGE = 65536;
const INFINITE_BITS = 0x7f800000u;

// The `Scale` of each row that this kernel writes, zeroed beforehand.
@group(0) @binding(1) var<storage, read_write> peaks: array<atomic<u32>>;

// A vector whose rows are all the same has stride 0, and stores one row with one scale.
fn storedRow(row: u32, stride: u32) -> u32 {
  return select(row, 0u, stride == 0u);
}

// log2 of the row's largest entry. Sums of these keep zero rows zero, and broken rows broken.
fn magnitude(scale: Scale) -> i32 {
  if (scale.exponent > EXPONENT_RANGE || scale.peak >= INFINITE_BITS) { return NOT_FINITE; }
  if (scale.exponent < -EXPONENT_RANGE || scale.peak < 0x800000u) { return ZERO; }
  return scale.exponent + exponentOf(scale.peak);
}

// The shift that brings the row's largest stored entry to 2^level.
fn shiftTo(level: i32, scale: Scale) -> i32 {
  return level - exponentOf(scale.peak);
}

fn setExponent(row: u32, exponent: i32) {
  atomicStore(&peaks[2u * row], bitcast<u32>(exponent));
}

fn peakSlot(row: u32) -> u32 {
  return 2u * row + 1u;
}

// A thread first takes the maximum of its own entries, so that few atomic operations meet on one address.
var<private> localSlot: u32;
var<private> localPeak: u32;

fn flushPeak() {
  if (localPeak != 0u) { atomicMax(&peaks[localSlot], localPeak); }
  localPeak = 0u;
}

fn selectPeak(slot: u32) {
  if (slot != localSlot) { flushPeak(); }
  localSlot = slot;
}

fn notePeak(size: u32) {
  localPeak = max(localPeak, size);
}
