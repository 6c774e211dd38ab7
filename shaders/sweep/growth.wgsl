// A wide implicit interval damps a growing mode that is still too small to show in the error, as next
// to an unstable equilibrium. So the unstable eigenvalues of the Jacobian limit the width too.

// The loops here run rarely, and are not written out.
const ORDER = COMPONENTS;

// diag(width^order) · jacobian in complex numbers, on its way to triangular form; and a shifted copy.
var<private> schur: array<array<vec2f, ORDER>, 2u * ORDER>;

fn complexProduct(a: vec2f, b: vec2f) -> vec2f {
  return vec2f(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}

fn conjugated(a: vec2f) -> vec2f { return vec2f(a.x, -a.y); }

// Scales the components so that rows and columns weigh the same. Gives a bound on the eigenvalues.
fn balance() -> f32 {
  var bound = 0.;
  for (var turn = 0u; turn < 2u * ORDER; turn++) {
    let i = turn % ORDER;
    var sums = vec2f();
    for (var j = 0u; j < ORDER; j++) {
      if (j != i) { sums += abs(vec2f(schur[i][j].x, schur[j][i].x)); }
    }
    let roots = sqrt(max(sums, vec2f(1e-20)));
    for (var j = 0u; j < ORDER; j++) {
      schur[i][j].x *= roots.y / roots.x;
      schur[j][i].x *= roots.x / roots.y;
    }
  }
  for (var i = 0u; i < ORDER; i++) {
    var sum = 0.;
    for (var j = 0u; j < ORDER; j++) { sum += abs(schur[i][j].x); }
    bound = max(bound, sum);
  }
  return bound;
}

// The eigenvalue of the last two rows and columns that is nearer to the last entry.
fn wilkinsonShift(last: u32) -> vec2f {
  let half = 0.5 * (schur[last - 1u][last - 1u] - schur[last][last]);
  let square = complexProduct(half, half) + complexProduct(schur[last][last - 1u], schur[last - 1u][last]);
  let parts = sqrt(max(0.5 * (length(square) + vec2f(square.x, -square.x)), vec2f()));
  let root = select(parts, conjugated(parts), square.y < 0.);
  return schur[last][last] + half - select(-root, root, dot(root, half) > 0.);
}

fn rotateRows(p: u32, q: u32, c: vec2f, s: vec2f) {
  for (var j = 0u; j < ORDER; j++) {
    let upper = schur[p][j];
    schur[p][j] = complexProduct(conjugated(c), upper) + complexProduct(conjugated(s), schur[q][j]);
    schur[q][j] = complexProduct(c, schur[q][j]) - complexProduct(s, upper);
  }
}

// One step of the QR algorithm: the rotations that make the shifted copy triangular act on both sides.
fn qrStep(last: u32, shift: vec2f) {
  for (var i = 0u; i <= last; i++) {
    schur[ORDER + i] = schur[i];
    schur[ORDER + i][i] -= shift;
  }
  for (var p = 0u; p < last; p++) {
    for (var q = p + 1u; q <= last; q++) {
      let pair = vec4f(schur[ORDER + p][p], schur[ORDER + q][p]);
      if (dot(pair.zw, pair.zw) < 1e-36) { continue; }
      let unit = pair / length(pair);
      for (var copy = 0u; copy <= ORDER; copy += ORDER) { rotateRows(copy + p, copy + q, unit.xy, unit.zw); }
      for (var i = 0u; i <= last; i++) {
        let left = schur[i][p];
        schur[i][p] = complexProduct(left, unit.xy) + complexProduct(schur[i][q], unit.zw);
        schur[i][q] = complexProduct(schur[i][q], conjugated(unit.xy)) - complexProduct(left, conjugated(unit.zw));
      }
    }
  }
}

// The widest interval that follows every growing mode. With mixed orders, the highest decides what grows.
fn widestForGrowth() -> f32 {
  for (var i = 0u; i < BLOCKS; i++) {
    for (var j = 0u; j < BLOCKS; j++) {
      schur[i][j] = vec2f(clamp(widthPowers[i] * jacobian[i * BLOCKS + j], -1e9, 1e9), 0.);
    }
  }
  let bound = balance();
  var fastest = 0.;
  for (var count = ORDER; count > 0u; count--) {
    let last = count - 1u;
    for (var turn = 0u; turn < 12u; turn++) {
      var coupling = 0.;
      for (var j = 0u; j < last; j++) { coupling += length(schur[last][j]); }
      if (coupling <= 1e-4 * length(schur[last][last]) + 1e-7 * bound) { break; }
      // A cycle of feedback has a shift of 0 that leads nowhere, so every third one is moved.
      qrStep(last, wilkinsonShift(last) + f32(turn % 3u == 2u) * coupling * vec2f(0.6, 0.3));
    }
    let eigenvalue = schur[last][last];
    // A mode grows within order · π/2 of the positive axis. The margin takes in neutral oscillations.
    let size = length(eigenvalue);
    if (eigenvalue.x > size * cos(highestOrder * HALF_PI + 0.01)) { fastest = max(fastest, size); }
  }
  // The limit depends on the tolerance, so that two passes do not err alike.
  let octaves = log2(10. * pow(params.tolerance, 0.2)) - log2(max(fastest, 1e-30)) / highestOrder;
  return select(params.tEnd, min(params.tEnd, triedWidth * exp2(clamp(octaves, -30., 60.))), fastest > 0.);
}

// Uses the Jacobian of the last attempt.
fn watchGrowth() {
  let widest = widestForGrowth();
  // A mode that decays below round-off is lost to every pass alike. If it turns unstable later, only a
  // push shows that the result depends on it.
  let push = params.nudge * f32((widest < params.tEnd) & ((member.widest >= params.tEnd) | (member.widest == 0.)));
  for (var i = 0u; i < COMPONENTS; i++) {
    member.components[i].lasting += select(push, -push, member.components[i].value < 0.) * member.components[i].peak;
  }
  member.widest = max(widest, 1e-30);
}
