// The middle of a convolution: the product with a prepared spectrum.

@group(0) @binding(6) var<storage> spectrum: array<Complex>;
@group(0) @binding(7) var<storage> spectrumScales: array<Scale>;

fn turnAround(row: u32, index: u32, point: Complex) -> Complex {
  let other = spectrum[(row << params.lengthBits) + index];
  return conjugate(complexTimes(complexNormalized(point), other));
}

fn turnedExponent(row: u32) -> i32 {
  return magnitude(sourceScales[row]) + magnitude(spectrumScales[row]) - 2 * LEVEL;
}
