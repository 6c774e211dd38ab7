// What the two FFT kernels share. A pass takes `passBits` levels of a Stockham transform.
//
// After m levels, a row of n points is 2^m blocks. Block f is the row's polynomial modulo
// x^(n / 2^m) - exp(-2πi (f + quarter / 4) / 2^m). With quarter = 0 the last level is the discrete
// Fourier transform. With quarter = 1 the modulus is x^n + i, so that n complex points carry a real
// negacyclic convolution of length 2n, and the spectra multiply point by point.
//
// A FORWARD pass goes from the time side to the frequency side. A BACKWARD pass is its transpose,
// which inverts it on conjugated data. A pass that is both has `pointwise` in its middle.

struct Params {
  rows: u32,
  lengthBits: u32,
  doneBits: u32,
  passBits: u32,
  quarter: u32,
  offset: u32,
  stride: u32,
  count: u32,
  spectrumStride: u32,
  keepLower: u32,
  keepUpper: u32,
  factorHigh: f32,
  factorLow: f32,
  factorExponent: i32,
}

// Where a row's largest entry enters. Two such rows of 2^28 points convolve to less than 2^120.
const PEAK_EXPONENT = 30;

@group(0) @binding(4) var<storage> sourceScales: array<Scale>;
// 2^TABLE_BITS coarse roots of unity, then as many fine ones. The built-in `sin` is far too rough.
@group(0) @binding(5) var<storage> roots: array<Complex>;

fn sourceScale(row: u32) -> Scale {
  return sourceScales[storedRow(row, params.stride)];
}

// exp(-2πi · turn / 4^TABLE_BITS)
fn twiddle(turn: u32) -> Complex {
  let coarse = roots[turn >> TABLE_BITS];
  let fine = turn & ((1u << TABLE_BITS) - 1u);
  var root = coarse;
  if (fine != 0u) { root = complexTimes(coarse, roots[(1u << TABLE_BITS) + fine]); }
  return root;
}

// Digit r of block f takes r times this turn, on its way to level `bitsAfter`.
fn blockTurn(block: u32, bitsAfter: u32) -> u32 {
  return (4u * block + params.quarter) << (2u * TABLE_BITS - 2u - bitsAfter);
}

fn lowBits(value: u32, bits: u32) -> u32 {
  return value & ((1u << bits) - 1u);
}

// Two shifts, because a shift by 32 is a shift by 0.
fn reversed(value: u32, bits: u32) -> u32 {
  return (reverseBits(value) >> 1u) >> (31u - bits);
}

// A column is the 2^passBits points that a pass mixes. Columns are numbered through all rows.
struct Column {
  row: u32,
  block: u32,
  timeStart: u32,
  timeStep: u32,
  frequencyStart: u32,
  frequencyStep: u32,
}

fn locate(number: u32) -> Column {
  let columnBits = params.lengthBits - params.passBits;
  let restBits = columnBits - params.doneBits;
  let inRow = lowBits(number, columnBits);
  let block = inRow >> restBits;
  let timeStart = (block << (restBits + params.passBits)) + lowBits(inRow, restBits);
  return Column(number >> columnBits, block, timeStart, 1u << restBits, inRow, 1u << columnBits);
}

fn readIndex(column: Column, digit: u32) -> u32 {
  if (FORWARD) { return column.timeStart + digit * column.timeStep; }
  return column.frequencyStart + digit * column.frequencyStep;
}

fn writeIndex(column: Column, digit: u32) -> u32 {
  if (BACKWARD) { return column.timeStart + digit * column.timeStep; }
  return column.frequencyStart + digit * column.frequencyStep;
}

alias Points = array<Complex, RADIX>;

// Transforms each run of 2^bits points in place, leaving it in bit-reversed order.
fn butterflies(points: ptr<function, Points>, bits: u32) {
  for (var level = 0u; level < RADIX_BITS; level++) {
    if (RADIX_BITS - level <= bits) {
      for (var pair = 0u; pair < PAIRS; pair++) {
        const span = PAIRS >> level;
        const lower = pair + pair / span * span;
        const root = (pair % span) << level;
        let a = (*points)[lower];
        let b = (*points)[lower + span];
        var difference = complexAdd(a, -b);
        if (2u * root == PAIRS) {
          difference = Complex(im(difference), -re(difference));
        } else if (root != 0u) {
          difference = complexTimes(difference, RADIX_ROOTS[root]);
        }
        (*points)[lower] = complexAdd(a, b);
        (*points)[lower + span] = difference;
      }
    }
  }
}
