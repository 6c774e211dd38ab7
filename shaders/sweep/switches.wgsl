// A formula may switch, or have a narrow pulse, where a level that depends on the unknowns passes zero,
// as in max(x - 0.999, 0). Between two nodes no error estimate would see it, so an interval ends there.

// A crossing within this share of the start has been reached, and one so near the end is met by the last node.
const REACHED = 1e-5;
// An interval aims at this share of the way, so that its last node stays on the near side.
const APPROACH = 0.999;

fn firstZero(level: Quartic) -> f32 {
  let positive = valueAt(level, REACHED) > 0.;
  var before = REACHED;
  var after = 1.;
  var crosses = false;
  for (var left = 0.; (left < 1.) & !crosses; left += CELL) {
    let turn = max(turnIn(level, left), REACHED);
    let atTurn = (valueAt(level, turn) > 0.) != positive;
    crosses = atTurn | ((valueAt(level, left + CELL) > 0.) != positive);
    before = max(left, REACHED);
    after = select(left + CELL, turn, atTurn);
  }
  while (crosses & (after - before > 1e-4 * after)) {
    let middle = 0.5 * (before + after);
    if ((valueAt(level, middle) > 0.) == positive) { before = middle; } else { after = middle; }
  }
  return select(1., after, crosses);
}

// The share of the interval on trial that comes before any switch.
fn shareBeforeSwitch() -> f32 {
  var y: array<f32, COMPONENTS>;
  for (var i = 0u; i < COMPONENTS; i++) { y[i] = member.components[i].value; }
  var starts = levelsAt(now(), y);
  var levels: array<vec4f, LEVELS>;
  for (var node = 0u; node < FORMULA_CALLS; node++) {
    for (var i = 0u; i < COMPONENTS; i++) { y[i] = values[i][node]; }
    let found = levelsAt(nodeTimes[node], y);
    for (var k = 0u; k < LEVELS; k++) { levels[k][node] = found[k]; }
  }
  var share = 1.;
  // This loop is not written out: its body is long.
  for (var k = LEVELS; k > 0u; k--) {
    // A level that starts at exactly zero, as a speed from rest, has no side yet.
    if (starts[k - 1u] != 0.) { share = min(share, firstZero(quarticOf(starts[k - 1u], levels[k - 1u]))); }
  }
  return select(1., APPROACH * share, share < 1. - 10. * REACHED);
}
