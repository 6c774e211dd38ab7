// The input of a first FFT pass: up to 2n real entries, folded by x^n = -i. Known zeros are not read.

@group(0) @binding(3) var<storage> source: array<Real>;

fn readShift(row: u32) -> i32 {
  return shiftTo(PEAK_EXPONENT, sourceScale(row));
}

fn readEntry(row: u32, index: u32, shift: i32) -> Real {
  var entry = Real();
  if (index < params.count) {
    entry = shifted(source[params.offset + row * params.stride + index], shift);
  }
  return entry;
}

fn readPoint(row: u32, index: u32, shift: i32) -> Complex {
  let upper = index + (1u << params.lengthBits);
  return Complex(readEntry(row, index, shift), -readEntry(row, upper, shift));
}
