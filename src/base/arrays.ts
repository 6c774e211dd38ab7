/** The largest absolute value in [from, to). NaN if any entry is. */
export function maxAbs(values: ArrayLike<number>, from = 0, to = values.length): number {
  let peak = 0;
  for (let j = from; j < to; j++) peak = Math.max(peak, Math.abs(values[j]));
  return peak;
}

/** The power of two nearest to a size, or 1 for zero: scaling by it loses no digit. */
export function powerOfTwoNear(size: number): number {
  return size > 0 ? 2 ** Math.max(-1022, Math.min(1022, Math.round(Math.log2(size)))) : 1;
}

/** value · e^exponent, right also where e^exponent alone leaves the range of doubles. */
export function timesExp(value: number, exponent: number): number {
  if (value === 0 || exponent === 0) return value;
  const root = Math.exp(exponent / 2);
  return value * root * root;
}

/** A sum is finite only if its terms are. Four running sums keep this as fast as memory. */
export function allFinite(values: Float64Array): boolean {
  const { length } = values;
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let j = 0;
  for (; j + 3 < length; j += 4) {
    a += values[j];
    b += values[j + 1];
    c += values[j + 2];
    d += values[j + 3];
  }
  for (; j < length; j++) a += values[j];
  return Number.isFinite(a + b + c + d) || values.every(Number.isFinite);
}
