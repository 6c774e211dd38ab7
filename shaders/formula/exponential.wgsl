// Exponentials, logarithms and powers to a few units of round-off. WGSL's own may err by hundreds.

const LN2 = Real(0.693147182464599609375, -1.904654323148236e-9);

// e^x - 1 for |x| ≤ ln(2)/2.
fn smallExpm1(x: f32) -> f32 {
  let tail = 1. / 24. + x * (1. / 120. + x * (1. / 720. + x * (1. / 5040.)));
  return x + x * x * (0.5 + x * (1. / 6. + x * tail));
}

fn expOf(x: Real) -> f32 {
  let high = max(checked(x.x, x.x < 87.), -100.);
  let octaves = round(high * (1. / LN2.x));
  // The first part of ln 2 is short, so that its product is exact.
  let rest = pin(pin(high - octaves * 0.693359375) + octaves * 2.12194440e-4);
  return powerOfTwo(i32(octaves)) * (1. + smallExpm1(rest + select(0., x.y, high == x.x)));
}

fn expm1Of(x: f32) -> f32 {
  return select(pin(expOf(wide(x))) - 1., smallExpm1(clamp(x, -1., 1.)), abs(x) < 0.34);
}

// With x = 2^octaves · m, ln m = 2 atanh((m - 1) / (m + 1)).
fn wideLog(x: Real) -> Real {
  let high = checked(x.x, x.x > 2e-38);
  let octaves = exponentOf(bitcast<u32>(high * 1.41421356));
  let m = pin(high * powerOfTwo(-octaves));
  let s = pin(m - 1.) / pin(m + 1.);
  let z = s * s;
  let series = 2. * s + s * z * (2. / 3. + z * (2. / 5. + z * (2. / 7. + z * (2. / 9.))));
  return wideSum(times(wide(f32(octaves)), LN2), wide(pin(series) + x.y / high));
}

fn logOf(x: Real) -> f32 { return wideLog(x).x; }
fn log2Of(x: Real) -> f32 { return logOf(x) * 1.4426950409; }
fn log10Of(x: Real) -> f32 { return logOf(x) * 0.4342944819; }
fn log1pOf(x: f32) -> f32 { return logOf(wideSum(wide(1.), wide(x))); }

// As in JavaScript, a negative base takes whole exponents, and 0^0 is 1.
fn powerOf(base: Real, exponent: Real) -> f32 {
  if (abs(base.x) <= 2e-38) { return checked(f32(exponent.x == 0.), exponent.x >= 0.); }
  let size = expOf(wideProduct(exponent, wideLog(wideAbs(base))));
  if (base.x > 0.) { return size; }
  let half = 0.5 * exponent.x;
  return checked(select(-size, size, half == floor(half)), all(exponent == floor(exponent)));
}

fn sqrtOf(x: f32) -> f32 {
  return select(sqrt(checked(x, x >= 0.)), 0., x == 0.);
}

fn cbrtOf(x: f32) -> f32 {
  return sign(x) * powerOf(wide(abs(x)), Real(0.3333333432674408, -9.934107481068821e-9));
}

fn sinhOf(x: f32) -> f32 {
  let grown = expm1Of(abs(x));
  return sign(x) * 0.5 * (grown + grown / (grown + 1.));
}

fn coshOf(x: f32) -> f32 {
  let grown = expOf(wide(abs(x)));
  return 0.5 * (grown + 1. / grown);
}

fn tanhOf(x: f32) -> f32 {
  let grown = expm1Of(2. * clamp(checked(x, true), -10., 10.));
  return grown / pin(grown + 2.);
}

fn asinhOf(x: f32) -> f32 {
  let square = checked(x * x, true);
  return sign(x) * log1pOf(abs(x) + square / (1. + sqrt(1. + square)));
}

fn acoshOf(x: f32) -> f32 {
  let above = checked(pin(x - 1.), x >= 1.);
  return log1pOf(above + sqrtOf(above * (x + 1.)));
}

fn atanhOf(x: f32) -> f32 {
  return sign(x) * 0.5 * log1pOf(quotient(2. * abs(x), pin(1. - abs(x))));
}
