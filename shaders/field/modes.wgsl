// In each cell, the layers r become the real part of (I - σ·W)^-1 r, where W = q·t·q^H with a unitary
// q and a triangular t. Unlike W's eigenvectors, q does not magnify the round-off of f32.

struct Params {
  cells: u32,
  layers: u32,
  // The place of q in `matrices`; t follows it.
  firstEntry: u32,
  isComplex: u32,
}

@group(0) @binding(1) var<storage, read_write> values: array<f32>;
@group(0) @binding(4) var<storage> matrices: array<vec2f>;
@group(0) @binding(5) var<storage> symbol: array<f32>;
@group(0) @binding(6) var<storage> imaginaryValues: array<f32>;
@group(0) @binding(7) var<storage> imaginarySymbol: array<f32>;

const MOST_LAYERS = 12;

fn q(row: u32, column: u32) -> vec2f {
  return matrices[params.firstEntry + row * params.layers + column];
}

fn t(row: u32, column: u32) -> vec2f {
  return q(params.layers + row, column);
}

fn multiplied(a: vec2f, b: vec2f) -> vec2f {
  return a.x * b + a.y * vec2f(-b.y, b.x);
}

// Scaled first, since the square of a stiff mode's pivot may pass the range of f32.
fn divided(a: vec2f, b: vec2f) -> vec2f {
  let scale = 1. / max(max(abs(b.x), abs(b.y)), 1e-30);
  let unit = vec2f(pin(scale * b.x), pin(-scale * b.y));
  return multiplied(a, unit) * (scale / max(dot(unit, unit), 0.5));
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let cell = begin(group) * THREADS + thread;
  if (gate != 0u || cell >= params.cells) { return; }
  let size = params.layers;
  var sigma = vec2f(symbol[cell], 0.);
  if (params.isComplex != 0u) { sigma.y = imaginarySymbol[cell]; }
  var largest = abs(sigma);
  var right: array<vec2f, MOST_LAYERS>;
  for (var j = 0u; j < size; j++) {
    var r = vec2f(values[j * params.cells + cell], 0.);
    if (params.isComplex != 0u) { r.y = imaginaryValues[j * params.cells + cell]; }
    right[j] = r;
    largest = max(largest, abs(r));
  }

  // Back substitution in (I - σ·t) z = q^H r.
  var z: array<vec2f, MOST_LAYERS>;
  for (var left = size; left > 0u; left--) {
    let i = left - 1u;
    var turned = vec2f();
    for (var j = 0u; j < size; j++) { turned += multiplied(q(j, i) * vec2f(1., -1.), right[j]); }
    var known = vec2f();
    for (var j = left; j < size; j++) { known += multiplied(t(i, j), z[j]); }
    z[i] = divided(turned + multiplied(sigma, known), vec2f(1., 0.) - multiplied(sigma, t(i, i)));
  }

  for (var i = 0u; i < size; i++) {
    var sum = 0.;
    for (var j = 0u; j < size; j++) { sum += multiplied(q(i, j), z[j]).x; }
    values[i * params.cells + cell] = settled(sum, max(largest.x, largest.y));
  }
}
