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
