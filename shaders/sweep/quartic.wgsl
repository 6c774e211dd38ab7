// The polynomial through a start and the values at the nodes, on an interval that runs from u = 0 to 1.

struct Quartic {
  start: f32,
  // At the nodes, since the start.
  changes: vec4f,
  // Of u, u², u³ and u⁴.
  coefficients: vec4f,
}

fn quarticOf(start: f32, nodes: vec4f) -> Quartic {
  return Quartic(start, nodes - start, TO_POWERS * (nodes - start));
}

// By Lagrange's polynomials, since the powers of u would lose two digits.
fn valueAt(q: Quartic, u: f32) -> f32 {
  let gaps = u - NODE_PLACES;
  return q.start + dot(u * LAGRANGE_FACTORS * gaps.yxxx * gaps.zzyy * gaps.wwwz, q.changes);
}

fn risesAt(q: Quartic, u: f32) -> bool {
  let c = q.coefficients;
  return c.x + u * (2. * c.y + u * (3. * c.z + u * 4. * c.w)) > 0.;
}

// Searches go through the interval in cells of this width, and take each to hold one turn at most.
const CELL = 0.125;

// Where the polynomial turns in the cell that starts at `left`, or else the end of that cell.
fn turnIn(q: Quartic, left: f32) -> f32 {
  let rises = risesAt(q, left);
  let turns = rises != risesAt(q, left + CELL);
  var u = left + 0.5 * CELL;
  for (var step = 0.25 * CELL; turns & (step > 1e-4); step *= 0.5) {
    u += select(-step, step, risesAt(q, u) == rises);
  }
  return select(left + CELL, u, turns);
}
