// The weighted sum of x and y, with y moved up by `yStart` entries: this also concatenates.

struct Params {
  rows: u32,
  lengthBits: u32,
  xOffset: u32,
  xStride: u32,
  xCount: u32,
  yOffset: u32,
  yStride: u32,
  yCount: u32,
  yStart: u32,
}

@group(0) @binding(2) var<storage, read_write> destination: array<Real>;
@group(0) @binding(3) var<storage> x: array<Real>;
@group(0) @binding(4) var<storage> xScales: array<Scale>;
@group(0) @binding(5) var<storage> y: array<Real>;
@group(0) @binding(6) var<storage> yScales: array<Scale>;
@group(0) @binding(7) var<storage> weights: array<Weight>;

var<private> xWeight: Weight;
var<private> yWeight: Weight;
var<private> rowExponent: i32;

// Leaves in each weight's exponent the shift of its operand.
fn enterRow(row: u32) {
  xWeight = weights[2u * row];
  yWeight = weights[2u * row + 1u];
  let xScale = xScales[storedRow(row, params.xStride)];
  let yScale = yScales[storedRow(row, params.yStride)];
  let xSize = magnitude(xScale) + xWeight.exponent;
  let ySize = magnitude(yScale) + yWeight.exponent;
  rowExponent = max(xSize, ySize) - PEAK_EXPONENT;
  xWeight.exponent = shiftTo(xSize - rowExponent, xScale);
  yWeight.exponent = shiftTo(ySize - rowExponent, yScale);
  selectPeak(peakSlot(row));
}

fn weighted(value: Real, weight: Weight) -> Real {
  return times(shifted(value, weight.exponent), real(weight.high, weight.low));
}

fn visit(row: u32, index: u32, at: u32) {
  var sum = Real();
  if (index < params.xCount) {
    sum = weighted(x[params.xOffset + row * params.xStride + index], xWeight);
  }
  if (index >= params.yStart && index < params.yStart + params.yCount) {
    sum = add(sum, weighted(y[params.yOffset + row * params.yStride + index - params.yStart], yWeight));
  }
  sum = normalized(sum);
  destination[at] = sum;
  notePeak(sizeBits(sum));
  if (index == 0u) { setExponent(row, rowExponent); }
}
