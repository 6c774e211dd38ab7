// WGSL allows its own sin an error of 2^-11, and promises nothing outside [-π, π].

const HALF_PI = 1.5707963268;
const QUARTERS_PER_RADIAN = Real(0.6366197466850281, 2.5682552973194106e-8);
// Beyond this, two floats hold too few digits of the last turn.
const LARGEST_ANGLE = 1e8;

fn cosAndSin(angle: Real) -> vec2f {
  let high = checked(angle.x, abs(angle.x) < LARGEST_ANGLE);
  let quarters = times(Real(high, select(0., angle.y, high == angle.x)), QUARTERS_PER_RADIAN);
  let first = round(quarters.x);
  let rest = pin(quarters.x - first);
  let second = round(rest + quarters.y);
  let x = HALF_PI * (pin(rest - second) + pin(quarters.y));
  let z = x * x;
  let s = x + x * z * (-1. / 6. + z * (1. / 120. + z * (-1. / 5040. + z * (1. / 362880.))));
  let c = 1. + z * (-0.5 + z * (1. / 24. + z * (-1. / 720. + z * (1. / 40320. - z / 3628800.))));
  let quadrant = i32(first) + i32(second);
  let turned = select(vec2f(c, s), vec2f(-s, c), (quadrant & 1) != 0);
  return select(turned, -turned, (quadrant & 2) != 0);
}

fn cosOf(x: Real) -> f32 { return cosAndSin(x).x; }
fn sinOf(x: Real) -> f32 { return cosAndSin(x).y; }

fn tanOf(x: Real) -> f32 {
  let both = cosAndSin(x);
  return quotient(both.y, both.x);
}

fn atan2Of(y: f32, x: f32) -> f32 {
  let slope = min(abs(x), abs(y)) / checked(max(max(abs(x), abs(y)), 2e-38), true);
  // Past tan(π/8), the angle is measured from the diagonal.
  let steep = slope > 0.41421356;
  let u = select(slope, (slope - 1.) / (slope + 1.), steep);
  var series = 0.;
  for (var n = 17.; n > 0.; n -= 2.) { series = 1. / n - u * u * series; }
  var angle = u * series + select(0., 0.5 * HALF_PI, steep);
  angle = select(angle, HALF_PI - angle, abs(y) > abs(x));
  angle = select(angle, 2. * HALF_PI - angle, x < 0.);
  return select(angle, -angle, y < 0.);
}

fn otherLeg(x: f32) -> f32 { return sqrtOf(pin(1. - x) * pin(1. + x)); }
fn atanOf(x: f32) -> f32 { return atan2Of(x, 1.); }
fn asinOf(x: f32) -> f32 { return atan2Of(x, otherLeg(x)); }
fn acosOf(x: f32) -> f32 { return atan2Of(otherLeg(x), x); }
