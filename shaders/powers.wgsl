// e^(rate · j) as the product of a fine and a coarse power from the host.

// For each row: the fine powers, the coarse powers, and last the largest power that it meets.
@group(0) @binding(5) var<storage> powers: array<Weight>;

fn largestPower(row: u32) -> Weight {
  return powers[(row + 1u) * params.tableLength - 1u];
}

struct Power {
  mantissa: Real,
  exponent: i32,
}

fn powerAt(row: u32, index: u32) -> Power {
  let fineCount = 1u << params.fineBits;
  let fine = powers[row * params.tableLength + (index & (fineCount - 1u))];
  let coarse = powers[row * params.tableLength + fineCount + (index >> params.fineBits)];
  let mantissa = normalized(times(real(fine.high, fine.low), real(coarse.high, coarse.low)));
  return Power(mantissa, fine.exponent + coarse.exponent);
}
