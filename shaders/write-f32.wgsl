// Writes stretches of rows, times e^(rate · j), as plain f32 into the caller's buffer.

struct Params {
  rows: u32,
  lengthBits: u32,
  offset: u32,
  stride: u32,
  count: u32,
  fineBits: u32,
  // Zero where no stretch grows.
  tableLength: u32,
}

// Entry j of the row goes to `place` + j, for `start` ≤ j < `end`.
struct Stretch {
  row: u32,
  start: u32,
  end: u32,
  place: u32,
}

@group(0) @binding(2) var<storage, read_write> destination: array<f32>;
@group(0) @binding(3) var<storage> x: array<Real>;
@group(0) @binding(4) var<storage> xScales: array<Scale>;
@group(0) @binding(6) var<storage> stretches: array<Stretch>;

var<private> stretch: Stretch;
var<private> rowExponent: i32;

fn enterRow(number: u32) {
  stretch = stretches[number];
  rowExponent = xScales[storedRow(stretch.row, params.stride)].exponent;
  selectPeak(number);
}

// Notes each stretch's largest binary exponent, plus BIAS, so that no overflow has to be read back.
fn visit(number: u32, index: u32, at: u32) {
  if (index < stretch.start || index >= min(stretch.end, params.count)) { return; }
  var value = x[params.offset + stretch.row * params.stride + index];
  var shift = rowExponent;
  if (params.tableLength != 0u) {
    let power = powerAt(number, index);
    value = normalized(times(value, power.mantissa));
    shift += power.exponent;
  }
  let size = sizeBits(value);
  if (size == 0u) { return; }
  let exponent = exponentOf(size) + shift;
  notePeak(u32(clamp(exponent + i32(BIAS), 1, 2 * i32(BIAS))));
  if (exponent <= 127) { destination[stretch.place + index] = high(shifted(value, shift)); }
}
