// The middle of a convolution: the product with a prepared spectrum.

@group(0) @binding(6) var<storage> spectrum: array<Complex>;
@group(0) @binding(7) var<storage> spectrumScales: array<Scale>;

fn pointwise(row: u32, index: u32, point: Complex) -> Complex {
  let other = spectrum[row * params.spectrumStride + index];
  return conjugate(complexTimes(complexNormalized(point), other));
}

fn resultExponent(row: u32) -> i32 {
  let spectrumScale = spectrumScales[storedRow(row, params.spectrumStride)];
  return magnitude(sourceScale(row)) + magnitude(spectrumScale) - 2 * PEAK_EXPONENT;
}
