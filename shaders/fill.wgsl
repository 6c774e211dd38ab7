// Fills rows from their expansions (see src/base/expansion.ts): a listed head, then a polynomial on
// each level [2^t, 2^(t+1)), plus complex exponentials, the modes.

struct Params {
  rows: u32,
  lengthBits: u32,
  tableLength: u32,
  firstMode: u32,
  digits: u32,
}

struct Row {
  count: u32,
  exponent: i32,
  modes: u32,
}

@group(0) @binding(2) var<storage, read_write> destination: array<Real>;
@group(0) @binding(3) var<storage> rows: array<Row>;
// For each row: the head; for each level its number of terms and its coefficients; and for each mode
// its first index, its value there, and its powers for each value of each digit of the distance.
@group(0) @binding(4) var<storage> tables: array<Real>;

var<private> current: Row;

fn enterRow(row: u32) {
  current = rows[row];
  selectPeak(peakSlot(row));
}

// Horner's rule. The argument has up to 27 bits, so it is put together from two exact parts.
fn polynomial(table: u32, index: u32) -> Real {
  let level = firstLeadingBit(index);
  let first = table + (1u << HEAD_BITS) + (level - HEAD_BITS) * (TERMS + 1u);
  let distance = i32(index) - (3 << (level - 1u));
  let sum = add(real(f32(distance & -16), 0.0), real(f32(distance & 15), 0.0));
  let x = split(timesPowerOfTwo(normalized(sum), powerOfTwo(1 - i32(level))));
  var value = Real();
  for (var k = u32(high(tables[first])); k > 0u; k--) {
    value = add(product(split(value), x), tables[first + k]);
  }
  return value;
}

fn complexAt(at: u32) -> Complex {
  return Complex(tables[at], tables[at + 1u]);
}

fn mode(first: u32, index: u32) -> Real {
  let start = u32(high(tables[first]));
  if (index < start) { return Real(); }
  var z = complexAt(first + 1u);
  for (var place = 0u; place < params.digits; place++) {
    let digit = extractBits(index - start, place * DIGIT_BITS, DIGIT_BITS);
    z = complexNormalized(complexTimes(z, complexAt(first + 3u + 2u * ((place << DIGIT_BITS) + digit))));
  }
  return re(z);
}

fn visit(row: u32, index: u32, at: u32) {
  let table = row * params.tableLength;
  var value = Real();
  if (index < min(current.count, 1u << HEAD_BITS)) {
    value = tables[table + index];
  } else if (index < current.count) {
    value = polynomial(table, index);
    let modeLength = 3u + 2u * (params.digits << DIGIT_BITS);
    for (var m = 0u; m < current.modes; m++) {
      value = add(value, mode(table + params.firstMode + m * modeLength, index));
    }
    value = normalized(value);
  }
  destination[at] = value;
  notePeak(sizeBits(value));
  if (index == 0u) { setExponent(row, current.exponent); }
}
