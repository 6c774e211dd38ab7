// What all kernels for fields share. A stack is its layers one after another, with one f32 a cell.

// Not zero once the iteration has ended. Rounds are queued ahead, and those past the end do nothing.
@group(0) @binding(3) var<storage> gate: u32;

// WGSL need not keep NaN or infinity. NO_VALUE stands for both, and every kernel passes it on.
const NO_VALUE = 0x1p110f;

// Whether |x| < 2^100. On the bits, which show an overflow whatever the compiler assumes.
fn hasValue(x: f32) -> bool {
  return (bitcast<u32>(x) & 0x7fffffffu) < 0x71800000u;
}

fn outer(a: vec4f, b: vec4f) -> mat4x4f {
  return mat4x4f(a.x * b, a.y * b, a.z * b, a.w * b);
}

// What is stored for a result, given the largest size among its operands.
fn settled(result: f32, largestOperand: f32) -> f32 {
  return select(NO_VALUE, result, hasValue(result) & hasValue(largestOperand));
}
