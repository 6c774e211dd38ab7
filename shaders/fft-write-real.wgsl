// The output of a last backward pass: the lower n real entries, the upper n, or both.

@group(0) @binding(2) var<storage, read_write> destination: array<Real>;

fn writeEntry(at: u32, entry: Real) {
  let value = normalized(times(entry, real(params.factorHigh, params.factorLow)));
  destination[at] = value;
  notePeak(sizeBits(value));
}

fn writePoint(row: u32, index: u32, point: Complex) {
  let both = params.keepLower & params.keepUpper;
  let at = (row << (params.lengthBits + both)) + index;
  writeEntry(at, select(im(point), re(point), params.keepLower != 0u));
  if (both != 0u) { writeEntry(at + (1u << params.lengthBits), im(point)); }
}

// The inverse transform's 1 / n goes into the exponent.
fn finishRow(row: u32) {
  let exponent = params.factorExponent - i32(params.lengthBits);
  setExponent(row, exponent + resultExponent(row));
}
