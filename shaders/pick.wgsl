// Copies the entries at some indices, the same in every row.

struct Params {
  rows: u32,
  lengthBits: u32,
  offset: u32,
  stride: u32,
  count: u32,
  picks: u32,
}

@group(0) @binding(2) var<storage, read_write> destination: array<Real>;
@group(0) @binding(3) var<storage> x: array<Real>;
@group(0) @binding(4) var<storage> xScales: array<Scale>;
@group(0) @binding(5) var<storage> indices: array<u32>;

fn enterRow(row: u32) {
  selectPeak(peakSlot(row));
}

fn visit(row: u32, index: u32, at: u32) {
  var value = Real();
  if (index < params.picks && indices[index] < params.count) {
    value = x[params.offset + row * params.stride + indices[index]];
  }
  destination[at] = value;
  notePeak(sizeBits(value));
  if (index == 0u) { setExponent(row, xScales[storedRow(row, params.stride)].exponent); }
}
