// The error function and the gamma function. Numbers refer to the NIST DLMF.

const ROOT_PI = 1.7724538509;

// For |x| ≤ 1, by the series 7.6.1.
fn smallErf(x: f32) -> f32 {
  var series = 0.;
  for (var n = 11.; n >= 0.; n -= 1.) { series = 1. / (2. * n + 1.) - x * x * series / (n + 1.); }
  return 2. / ROOT_PI * x * series;
}

// For x ≥ 1, by the continued fraction 7.9.3.
fn largeErfc(size: f32) -> f32 {
  let x = min(checked(size, true), 10.);
  var fraction = 0.;
  for (var n = 28.; n > 0.; n -= 1.) {
    fraction = (2. * n - 1.) * 2. * n / (2. * x * x + 4. * n + 1. - fraction);
  }
  return 2. / ROOT_PI * x * expOf(-wideProduct(wide(x), wide(x))) / (2. * x * x + 1. - fraction);
}

fn erfOf(x: f32) -> f32 {
  if (abs(x) < 1.) { return smallErf(x); }
  return sign(x) * (1. - largeErfc(abs(x)));
}

fn erfcOf(x: f32) -> f32 {
  if (x < 1.) { return 1. - erfOf(x); }
  return largeErfc(x);
}

// The recurrence 5.5.1 up to 6, and then Stirling's series 5.11.1.
fn gammaOf(x: f32) -> f32 {
  var z = wide(checked(x, x > -30.));
  var divisor = 1.;
  for (; z.x < 6.; z = wideSum(z, wide(1.))) { divisor *= z.x; }
  let r = 1. / z.x;
  let series = 0.9189385332 + r * (1. / 12. + r * r * (-1. / 360. + r * r * (1. / 1260.)));
  let leading = wideDifference(times(wideSum(z, wide(-0.5)), wideLog(z)), z);
  return quotient(expOf(wideSum(leading, wide(series))), divisor);
}
