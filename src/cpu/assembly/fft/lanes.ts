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

/** The real part of (ar + i ai)(br + i bi). */
export function productRe(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return sub(mul(ar, br), mul(ai, bi));
}

export function productIm(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return add(mul(ar, bi), mul(ai, br));
}

/** The real part of (ar + i ai)(br - i bi). */
export function quotientRe(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return add(mul(ar, br), mul(ai, bi));
}

export function quotientIm(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return sub(mul(ai, br), mul(ar, bi));
}
