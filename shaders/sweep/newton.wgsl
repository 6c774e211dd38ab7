// Collocation on one interval. With values = history + width^order · integral · rates, Newton's method
// finds the rates at the nodes that the formulas give back. Round-off in a stiff formula then passes
// through the inverse of its slope, and is not magnified.

const MAX_ITERATIONS = 8u;
// Sizes end here, well above the smallest f32.
const TINY = 1e-28;
const ROUND_OFF = 1.2e-7;

var<private> nodeTimes: array<Real, NODES>;
var<private> rates: array<vec4f, COMPONENTS>;
var<private> values: array<vec4f, COMPONENTS>;
var<private> triedWidth: f32;
var<private> widthPowers: array<f32, COMPONENTS>;
// At the last node, row after row.
var<private> jacobian: array<f32, COMPONENTS * COMPONENTS>;
// Newton's matrix in blocks of one pair of components; then its LU factors, with the diagonal inverted.
var<private> blocks: array<mat4x4f, COMPONENTS * COMPONENTS>;
var<private> residuals: array<vec4f, COMPONENTS>;

// Errors are measured against this. A component that starts from zero would never meet a tolerance
// relative to itself, so a share of what rejected intervals showed is a floor.
fn sizeOf(component: Component, nodes: vec4f) -> f32 {
  return max(max(component.peak, largestOf(nodes)), max(0.1 * component.trialPeak, TINY));
}

// Gauss-Jordan. A small pivot only makes the iteration fail, and the interval shrink.
fn inverted(matrix: mat4x4f) -> mat4x4f {
  var m = matrix;
  for (var k = 0u; k < NODES; k++) {
    var pivot = m[k];
    pivot[k] = 1.;
    pivot *= quotient(1., m[k][k]);
    for (var j = 0u; j < NODES; j++) {
      let factor = m[j][k];
      m[j][k] = 0.;
      m[j] -= factor * pivot;
    }
    m[k] = pivot;
  }
  return m;
}

fn factorize() {
  var slopes: array<vec4f, COMPONENTS * COMPONENTS>;
  for (var node = 0u; node < FORMULA_CALLS; node++) {
    var y: array<f32, COMPONENTS>;
    for (var i = 0u; i < COMPONENTS; i++) { y[i] = values[i][node]; }
    var found = jacobianAt(nodeTimes[node], y);
    // The slope of sqrt(y) is undefined at 0, where the formula is not. Plain iteration serves there.
    let usable = f32(!outOfRange);
    outOfRange = false;
    for (var i = 0u; i < BLOCKS; i++) {
      for (var j = 0u; j < BLOCKS; j++) { slopes[i * BLOCKS + j][node] = usable * found[i * BLOCKS + j]; }
    }
  }
  for (var i = 0u; i < BLOCKS; i++) {
    for (var j = 0u; j < BLOCKS; j++) {
      jacobian[i * BLOCKS + j] = slopes[i * BLOCKS + j].w;
      let scaled = -widthPowers[j] * slopes[i * BLOCKS + j];
      var block = rules[j].integral;
      for (var node = 0u; node < NODES; node++) {
        block[node] *= scaled;
        block[node][node] += f32(i == j);
      }
      blocks[i * BLOCKS + j] = block;
    }
  }
  for (var k = 0u; k < BLOCKS; k++) {
    let inverse = inverted(blocks[k * BLOCKS + k]);
    blocks[k * BLOCKS + k] = inverse;
    for (var i = 0u; i < BLOCKS; i++) {
      if (i > k) {
        let factor = blocks[i * BLOCKS + k] * inverse;
        blocks[i * BLOCKS + k] = factor;
        for (var j = 0u; j < BLOCKS; j++) {
          if (j > k) { blocks[i * BLOCKS + j] -= factor * blocks[k * BLOCKS + j]; }
        }
      }
    }
  }
}

// Turns the residuals into the corrections of the rates.
fn substitute() {
  for (var i = 0u; i < BLOCKS; i++) {
    for (var j = 0u; j < BLOCKS; j++) {
      if (j < i) { residuals[i] -= blocks[i * BLOCKS + j] * residuals[j]; }
    }
  }
  for (var back = 0u; back < BLOCKS; back++) {
    let i = BLOCKS - 1u - back;
    for (var j = 0u; j < BLOCKS; j++) {
      if (j > BLOCKS - 1u - back) { residuals[i] -= blocks[i * BLOCKS + j] * residuals[j]; }
    }
    residuals[i] = blocks[i * BLOCKS + i] * residuals[i];
  }
}

// Gives the largest change of a value, relative to its size.
fn iterate() -> f32 {
  for (var node = 0u; node < FORMULA_CALLS; node++) {
    var y: array<f32, COMPONENTS>;
    for (var i = 0u; i < COMPONENTS; i++) { y[i] = values[i][node]; }
    let found = ratesAt(nodeTimes[node], y);
    for (var i = 0u; i < COMPONENTS; i++) { residuals[i][node] = found[i] - rates[i][node]; }
  }
  substitute();
  var change = 0.;
  for (var i = 0u; i < COMPONENTS; i++) {
    let before = values[i];
    rates[i] += residuals[i];
    values[i] = history[i] + widthPowers[i] * (rules[i].integral * rates[i]);
    outOfRange |= !isBounded(dot(abs(values[i]), vec4f(1e6)));
    change = max(change, largestOf(values[i] - before) / sizeOf(member.components[i], values[i]));
  }
  return change;
}

// False if the iteration does not converge, or leaves the range of a formula.
fn collocate(width: f32) -> bool {
  triedWidth = width;
  for (var i = 0u; i < COMPONENTS; i++) {
    widthPowers[i] = select(powerOf(wide(width), wide(rules[i].order)), width, rules[i].order == 1.);
    // After a failure the last rates may be what misled the iteration.
    let guess = member.components[i].rate + member.components[i].trend * width * NODE_PLACES;
    rates[i] = select(guess, vec4f(), member.rejections > 2u);
    values[i] = history[i] + widthPowers[i] * (rules[i].integral * rates[i]);
  }
  outOfRange = false;
  factorize();
  // The error estimate overstates an interval's lasting error a thousandfold, and Newton's must be as small.
  let allowed = max(1e-3 * params.tolerance, 0.25 * ROUND_OFF);
  var previous = 0.;
  for (var iteration = 0u; iteration < MAX_ITERATIONS; iteration++) {
    let change = iterate();
    if (outOfRange) { return false; }
    let contraction = clamp(change / max(previous, TINY), 0.003, 1.);
    let stalled = (iteration > 1u) & (contraction > 0.5) & (change < 0.05 * params.tolerance);
    if ((change * contraction <= allowed) | (change <= 2. * ROUND_OFF) | stalled) { return true; }
    previous = change;
  }
  return false;
}
