// What generated formulas do with numbers of two floats: times, and the constants that meet them.

// Set where a formula has no value in f32, as for sqrt(-1) or exp(100). WGSL need not keep NaN or
// infinity, so such a function gives an arbitrary finite number, and the kernel reads this flag.
var<private> outOfRange: bool;

// False for NaN and infinity too, whatever the compiler assumes. The bits are those of 2^126.
fn isBounded(x: f32) -> bool {
  return (bitcast<u32>(x) & 0x7fffffffu) < 0x7e800000u;
}

// x where it is allowed, and else 1.
fn checked(x: f32, allowed: bool) -> f32 {
  let valid = allowed & isBounded(x);
  outOfRange |= !valid;
  return select(1., x, valid);
}

fn quotient(a: f32, b: f32) -> f32 {
  return a / checked(b, abs(b) > 2e-38);
}

fn wide(x: f32) -> Real { return Real(x, 0.); }
fn wideSum(a: Real, b: Real) -> Real { return normalized(add(a, b)); }
fn wideDifference(a: Real, b: Real) -> Real { return wideSum(a, -b); }
fn wideProduct(a: Real, b: Real) -> Real { return normalized(times(a, b)); }
fn wideAbs(a: Real) -> Real { return select(a, -a, a.x < 0.); }
fn wideMin(a: Real, b: Real) -> Real { return select(a, b, wideDifference(a, b).x > 0.); }
fn wideMax(a: Real, b: Real) -> Real { return -wideMin(-a, -b); }

fn wideQuotient(a: Real, b: Real) -> Real {
  let first = pin(quotient(a.x, b.x));
  return wideSum(wide(first), wide(quotient(wideDifference(a, times(b, wide(first))).x, b.x)));
}

fn wideFloor(a: Real) -> Real {
  let whole = floor(a.x);
  return wideSum(wide(whole), wide(select(0., floor(a.y), whole == a.x)));
}

fn wideCeil(a: Real) -> Real { return -wideFloor(-a); }
fn wideRound(a: Real) -> Real { return wideFloor(wideSum(a, wide(0.5))); }

fn wideMod(a: Real, period: Real) -> Real {
  return wideDifference(a, times(period, wideFloor(wideQuotient(a, period))));
}
