// What a sum or a product of doubles loses to rounding, exactly (Knuth's and Dekker's algorithms).

const SPLITTER = 2 ** 27 + 1;
/** Past this, the product with the splitter overflows. */
const LARGEST_SPLIT = 2 ** 995;

/** The upper 26 bits of x. The product of two such numbers is exact. */
export function upperBits(x: number): number {
  const scale = Math.abs(x) > LARGEST_SPLIT ? 2 ** -30 : 1;
  const spread = SPLITTER * (scale * x);
  return (spread - (spread - scale * x)) / scale;
}

/** a + b - sum, where sum is the rounded a + b. */
export function sumError(a: number, b: number, sum: number): number {
  const part = sum - a;
  return a - (sum - part) + (b - part);
}

/** a · b - product, where product is the rounded a · b. */
export function productError(a: number, b: number, product: number): number {
  const aHigh = upperBits(a);
  const bHigh = upperBits(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}
