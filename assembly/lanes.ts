// Arithmetic on two lanes. The optimiser inlines all of it.

export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

/** a · b + c. Each module is built twice, and with relaxed SIMD the processor may fuse this. */
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f64x2.relaxed_madd(a, b, c) : add(mul(a, b), c);
}

/** c - a · b */
export function mulSub(a: v128, b: v128, c: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f64x2.relaxed_nmadd(a, b, c) : sub(c, mul(a, b));
}

/** The real part of (ar + i ai)(br + i bi). */
export function productRe(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return mulSub(ai, bi, mul(ar, br));
}

export function productIm(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return mulAdd(ai, br, mul(ar, bi));
}

/** The real part of (ar + i ai)(br - i bi). */
export function quotientRe(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return mulAdd(ai, bi, mul(ar, br));
}

export function quotientIm(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return mulSub(ar, bi, mul(ai, br));
}
