// Plain f32 under the names of double-single.wgsl.

alias Real = f32;
alias Complex = vec2f;
alias Factor = f32;

fn real(high: f32, low: f32) -> Real { return high; }
fn high(x: Real) -> f32 { return x; }
fn re(z: Complex) -> Real { return z.x; }
fn im(z: Complex) -> Real { return z.y; }
fn add(a: Real, b: Real) -> Real { return a + b; }
fn normalized(x: Real) -> Real { return x; }
fn split(x: Real) -> Factor { return x; }
fn product(a: Factor, b: Factor) -> Real { return a * b; }

// Pinned, or a compiler might merge two powers into one that f32 cannot hold.
fn timesPowerOfTwo(x: Real, power: f32) -> Real {
  return bitcast<f32>(bitcast<u32>(x * power) | hiddenZero);
}
