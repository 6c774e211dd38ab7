// Multiplies entry j by e^(rate · j).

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

var<private> rowShift: i32;
var<private> rowExponent: i32;

fn enterRow(row: u32) {
  let largest = largestPower(row).exponent;
  let scale = xScales[storedRow(row, params.stride)];
  rowShift = shiftTo(PEAK_EXPONENT, scale) - largest;
  rowExponent = magnitude(scale) + largest - PEAK_EXPONENT;
  selectPeak(peakSlot(row));
}

fn visit(row: u32, index: u32, at: u32) {
  var value = Real();
  if (index < params.count) {
    let power = powerAt(row, index);
    let entry = shifted(x[params.offset + row * params.stride + index], rowShift + power.exponent);
    value = normalized(times(entry, power.mantissa));
  }
  destination[at] = value;
  notePeak(sizeBits(value));
  if (index == 0u) { setExponent(row, rowExponent); }
}
