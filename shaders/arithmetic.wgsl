// Arithmetic that is the same in both precisions.

fn times(a: Real, b: Real) -> Real {
  return product(split(a), split(b));
}

// Zero below the range of f32.
fn powerOfTwo(exponent: i32) -> f32 {
  return bitcast<f32>(u32(clamp(exponent + 127, 0, 254)) << 23u);
}

// x · 2^shift, in two steps because the power alone may leave the range of f32.
fn shifted(x: Real, shift: i32) -> Real {
  let half = shift >> 1u;
  return timesPowerOfTwo(timesPowerOfTwo(x, powerOfTwo(half)), powerOfTwo(shift - half));
}

// The bits of |x|. They order as the values do, and show an infinity whatever the compiler assumes.
fn sizeBits(x: Real) -> u32 {
  return bitcast<u32>(high(x)) & 0x7fffffffu;
}

fn exponentOf(size: u32) -> i32 {
  return i32(size >> 23u) - 127;
}

fn complexAdd(a: Complex, b: Complex) -> Complex {
  return Complex(add(re(a), re(b)), add(im(a), im(b)));
}

fn complexTimes(a: Complex, b: Complex) -> Complex {
  let aRe = split(re(a));
  let aIm = split(im(a));
  let bRe = split(re(b));
  let bIm = split(im(b));
  return Complex(
    add(product(aRe, bRe), -product(aIm, bIm)),
    add(product(aRe, bIm), product(aIm, bRe)),
  );
}

fn complexNormalized(z: Complex) -> Complex {
  return Complex(normalized(re(z)), normalized(im(z)));
}

fn conjugate(z: Complex) -> Complex {
  return Complex(re(z), -im(z));
}
