// Multiplies entry j by e^(rate · j), as the product of a fine and a coarse power from the host.

struct Params {
  rows: u32,
  lengthBits: u32,
  offset: u32,
  stride: u32,
  count: u32,
  fineBits: u32,
  tableLength: u32,
}

@group(0) @binding(2) var<storage, read_write> destination: array<Real>;
@group(0) @binding(3) var<storage> x: array<Real>;
@group(0) @binding(4) var<storage> xScales: array<Scale>;
// For each row: the fine powers, the coarse powers, and last the largest power that it meets.
@group(0) @binding(5) var<storage> powers: array<Weight>;

var<private> rowShift: i32;
var<private> rowExponent: i32;

fn enterRow(row: u32) {
  let largest = powers[(row + 1u) * params.tableLength - 1u].exponent;
  let scale = xScales[storedRow(row, params.stride)];
  rowShift = shiftTo(PEAK_EXPONENT, scale) - largest;
  rowExponent = magnitude(scale) + largest - PEAK_EXPONENT;
  gatherInto(peakSlot(row));
}

fn visit(row: u32, index: u32, at: u32) {
  var value = Real();
  if (index < params.count) {
    let fineCount = 1u << params.fineBits;
    let fine = powers[row * params.tableLength + (index & (fineCount - 1u))];
    let coarse = powers[row * params.tableLength + fineCount + (index >> params.fineBits)];
    let power = normalized(times(real(fine.high, fine.low), real(coarse.high, coarse.low)));
    let shift = rowShift + fine.exponent + coarse.exponent;
    value = normalized(times(shifted(x[params.offset + row * params.stride + index], shift), power));
  }
  destination[at] = value;
  gather(sizeBits(value));
  if (index == 0u) { setExponent(row, rowExponent); }
}
