// The input of an FFT pass: complex points, row after row.

@group(0) @binding(3) var<storage> source: array<Complex>;

fn readShift(row: u32) -> i32 { return 0; }

fn readPoint(row: u32, index: u32, shift: i32) -> Complex {
  return source[(row << params.lengthBits) + index];
}
