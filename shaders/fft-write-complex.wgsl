// The output of an FFT pass: complex points, row after row.

@group(0) @binding(2) var<storage, read_write> destination: array<Complex>;

fn writePoint(row: u32, index: u32, point: Complex) {
  destination[(row << params.lengthBits) + index] = complexNormalized(point);
}

fn finishRow(row: u32) {}
