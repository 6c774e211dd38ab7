// A real number as the sum of two f32, which holds about 48 bits. single.wgsl has the same names.
// `add` and `product` leave their results unnormalized: the error is then relative to the operands,
// which is all that transforms and dot products need. Normalize before storing.

alias Real = vec2f;
alias Complex = vec4f;

fn real(high: f32, low: f32) -> Real { return Real(high, low); }
fn high(x: Real) -> f32 { return x.x; }
fn re(z: Complex) -> Real { return z.xy; }
fn im(z: Complex) -> Real { return z.zw; }

// WGSL lets compilers reassociate and fuse, which would cancel every error term below. A trip
// through an integer operation is a barrier that pins the rounded value. OR, because two XORs would cancel.
fn pin(x: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(x) | hiddenZero);
}

// Knuth's two-sum.
fn add(a: Real, b: Real) -> Real {
  let sum = pin(a.x + b.x);
  let fromB = pin(sum - a.x);
  let error = pin(a.x - pin(sum - fromB)) + pin(b.x - fromB);
  return Real(sum, error + (a.y + b.y));
}

fn normalized(x: Real) -> Real {
  let low = pin(x.y);
  let sum = pin(x.x + low);
  return Real(sum, pin(low - pin(sum - x.x)));
}

// A number whose high part is cut into two halves of 12 bits, so that their products are exact.
struct Factor {
  value: Real,
  head: f32,
  tail: f32,
}

// Rounds on the bits: Veltkamp's multiplication by 4097 could overflow.
fn split(x: Real) -> Factor {
  let head = bitcast<f32>((bitcast<u32>(x.x) + 0x800u) & 0xfffff000u);
  return Factor(x, head, pin(x.x - head));
}

// Dekker's product; `fma` need not be fused in WGSL. The middle sum is exact in any order.
fn product(a: Factor, b: Factor) -> Real {
  let rounded = pin(a.value.x * b.value.x);
  let middle = pin(pin(a.head * b.head - rounded) + a.head * b.tail + a.tail * b.head);
  return Real(rounded, middle + a.tail * b.tail + (a.value.x * b.value.y + a.value.y * b.value.x));
}

fn timesPowerOfTwo(x: Real, power: f32) -> Real {
  return Real(pin(x.x * power), pin(x.y * power));
}
