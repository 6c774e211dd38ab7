// The transform is a tree of remainders. Node k holds a polynomial modulo x^m - e^(2πi φ(k)), where
// φ(k) is the fraction whose binary digits are those of k in reverse, and its children are the
// nodes 2k and 2k + 1. A whole node needs only r = e^(2πi φ(k) / 4), r² and r³, whatever m is.
// φ adds over the bits of k, so two small tables and one product give every node.
import { productIm, productRe } from '../lanes';

const LOW_BITS: u32 = 10;
const LOW_NODES: u32 = 1 << LOW_BITS;
/** Enough for any transform that fits in 4 GiB. */
const HIGH_NODES: u32 = (1 << 26) >> LOW_BITS;

/** The most nodes that one call of `twiddles` serves. */
export const MAX_RUN: u32 = 128;

// A pointer to twiddles points into the first of six planes. The extra line spreads them over the cache.
const PLANE: u32 = 8 * (LOW_NODES + 2 * MAX_RUN) + 576;
export const RE1: u32 = 0;
export const IM1: u32 = PLANE;
export const RE2: u32 = 2 * PLANE;
export const IM2: u32 = 3 * PLANE;
export const RE3: u32 = 4 * PLANE;
export const IM3: u32 = 5 * PLANE;

const LOW = memory.data(6 * PLANE, 16);
const PRODUCTS = LOW + 8 * LOW_NODES;
const HIGH = memory.data(48 * HIGH_NODES, 16);

let lowFilled: u32 = 0;
let highFilled: u32 = 0;

export function reverseBits(k: u32): u32 {
  k = ((k >> 1) & 0x55555555) | ((k & 0x55555555) << 1);
  k = ((k >> 2) & 0x33333333) | ((k & 0x33333333) << 2);
  k = ((k >> 4) & 0x0f0f0f0f) | ((k & 0x0f0f0f0f) << 4);
  return bswap<u32>(k);
}

/** Stores e^(2πi · part / whole) for integers part and whole. The reduction to an octant is exact. */
export function storeRoot(re: usize, im: usize, part: f64, whole: f64): void {
  const quarters = nearest((4 * part) / whole);
  const angle = (Math.PI / 2) * ((4 * part - quarters * whole) / whole);
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const quadrant = i32(quarters);
  const sign: f64 = quadrant & 2 ? -1 : 1;
  store<f64>(re, sign * (quadrant & 1 ? -sin : cos));
  store<f64>(im, sign * (quadrant & 1 ? cos : sin));
}

function storePowers(to: usize, stride: usize, node: u32): void {
  for (let power = 1; power <= 3; power++, to += 2 * stride) {
    storeRoot(to, to + stride, f64(power) * f64(reverseBits(node)), 4 * 4294967296.0);
  }
}

function fillTables(low: u32, high: u32): void {
  for (; lowFilled < low; lowFilled++) storePowers(LOW + 8 * lowFilled, PLANE, lowFilled);
  for (; highFilled < high; highFilled++) {
    storePowers(HIGH + 48 * highFilled, 8, highFilled << LOW_BITS);
  }
}

/**
 * The twiddles of `count` nodes from `first` on, where count is a power of two that divides first.
 * They last until the next call with the same count.
 */
export function twiddles(first: u32, count: u32): usize {
  const high = first >> LOW_BITS;
  if (high === 0) {
    if (first + count > lowFilled) fillTables(first + count, 0);
    return LOW + 8 * first;
  }
  if (high >= highFilled) fillTables(LOW_NODES, high + 1);
  const source = LOW + 8 * (first & (LOW_NODES - 2));
  const target = PRODUCTS + 8 * (count & ~1);
  for (let power: u32 = 0; power < 3; power++) {
    const cos = v128.load64_splat(HIGH + 48 * high + 16 * power);
    const sin = v128.load64_splat(HIGH + 48 * high + 16 * power, 8);
    let from = source + 2 * PLANE * power;
    let to = target + 2 * PLANE * power;
    const end = to + 8 * count;
    do {
      const re = v128.load(from);
      const im = v128.load(from, PLANE);
      v128.store(to, productRe(re, im, cos, sin));
      v128.store(to, productIm(re, im, cos, sin), PLANE);
      from += 16;
      to += 16;
    } while (to < end);
  }
  return target + 8 * (first & 1);
}
