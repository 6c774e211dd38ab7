/** Column j of `out` becomes the column of `a` that `chosen[j]` numbers. */
export function gatherColumns(
  rows: usize,
  columns: usize,
  a: usize,
  width: usize,
  chosen: usize,
  out: usize,
): void {
  for (let j: usize = 0; j < width; j++) {
    let from = a + ((<usize>load<f64>(chosen + (j << 3))) << 3);
    for (let to = out + (j << 3), end = to + ((rows * width) << 3); to < end; to += width << 3) {
      store<f64>(to, load<f64>(from));
      from += columns << 3;
    }
  }
}

/**
 * Column j of `out` is a mix of columns j and width + partner of `a`, as `recipe` lists them:
 * (first weight, second weight, partner) for each j. Column 0 also collects the size of the last
 * columns with a random sign, so that it grows as round-off does.
 */
export function mixColumns(
  rows: usize,
  width: usize,
  a: usize,
  recipe: usize,
  seed: u32,
  out: usize,
): void {
  const bytes = width << 3;
  const end = out + rows * bytes;
  for (let j: usize = 0; j < bytes; j += 8, recipe += 24) {
    const first = load<f64>(recipe),
      second = load<f64>(recipe, 8);
    const offset = bytes + ((<usize>load<f64>(recipe, 16)) << 3) - j;
    for (let from = a + j, to = out + j; to < end; from += 2 * bytes, to += bytes) {
      store<f64>(to, first * load<f64>(from) + second * load<f64>(from + offset));
    }
  }
  for (let row = out; row < end; row += bytes) {
    seed = seed * 1664525 + 1013904223;
    const size = abs(load<f64>(row + bytes - 8)) + abs(load<f64>(row + bytes - 16));
    store<f64>(row, load<f64>(row) + size * (<f64>(<i32>seed) / 2147483648));
  }
}

/** out = |weights|ᵀ·|A|, for an even number of columns; `step` is the stride of the weights. */
export function roundoffSizes(
  rows: usize,
  columns: usize,
  a: usize,
  weights: usize,
  step: usize,
  out: usize,
): void {
  const bytes = columns << 3;
  for (let j: usize = 0; j < bytes; j += 16) {
    let sum = f64x2.splat(0);
    for (let x = a + j, w = weights, end = x + rows * bytes; x < end; x += bytes, w += step) {
      sum = f64x2.add(sum, f64x2.abs(f64x2.mul(v128.load64_splat(w), v128.load(x))));
    }
    v128.store(out + j, sum);
  }
}
