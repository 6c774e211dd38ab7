// The middle of a circulant's inversion: 2^PEAK_EXPONENT over each eigenvalue.

// The reciprocals of smaller eigenvalues could overflow on their way back. They count as zero.
const SMALLEST_EXPONENT = -60;

// WGSL's division may be off by 2.5 units in the last place, so it takes two Newton steps.
fn reciprocal(x: Real) -> Real {
  var guess = real(1.0 / high(x), 0.0);
  for (var count = 0; count < 2; count++) {
    let residual = normalized(add(real(1.0, 0.0), -times(x, guess)));
    guess = normalized(add(guess, times(guess, residual)));
  }
  return guess;
}

fn pointwise(row: u32, index: u32, point: Complex) -> Complex {
  let z = complexNormalized(point);
  let exponent = exponentOf(max(sizeBits(re(z)), sizeBits(im(z))));
  var result = Complex();
  if (exponent < SMALLEST_EXPONENT) {
    notePeak(INFINITE_BITS);
  } else {
    let x = timesPowerOfTwo(re(z), powerOfTwo(-exponent));
    let y = timesPowerOfTwo(im(z), powerOfTwo(-exponent));
    let inverse = reciprocal(normalized(add(times(x, x), times(y, y))));
    let factor = timesPowerOfTwo(inverse, powerOfTwo(PEAK_EXPONENT - exponent));
    result = Complex(times(x, factor), times(y, factor));
  }
  return result;
}

fn resultExponent(row: u32) -> i32 {
  let size = magnitude(sourceScale(row));
  return select(-size, NOT_FINITE, size == NOT_FINITE);
}
