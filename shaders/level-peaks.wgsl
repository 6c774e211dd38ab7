// The largest stored entry on each level of each row: entry 0, then [2^t, 2^(t+1)).

struct Params {
  rows: u32,
  lengthBits: u32,
  offset: u32,
  stride: u32,
  count: u32,
}

@group(0) @binding(3) var<storage> x: array<Real>;

var<private> rowStart: u32;

fn enterRow(row: u32) {
  rowStart = params.offset + row * params.stride;
}

fn visit(row: u32, index: u32, at: u32) {
  if (index >= params.count) { return; }
  selectPeak(row * (params.lengthBits + 1u) + 32u - countLeadingZeros(index));
  notePeak(sizeBits(x[rowStart + index]));
}
