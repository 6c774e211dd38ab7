// What an accepted interval leaves in the results. src/solvers/sweep/peaks.ts states the rule for peaks.

fn keepValues(width: f32, end: Real) {
  while (wideDifference(schedule[member.nextKept], end).x <= 0.) {
    let u = wideDifference(schedule[member.nextKept], now()).x / width;
    member.nextKept++;
    for (var i = 0u; i < UNKNOWNS; i++) {
      results[row + member.nextKept * UNKNOWNS + i] = valueAt(quarticOf(member.components[i].value, values[i]), u);
    }
  }
}

fn peakCountPlace() -> u32 { return row + (params.keptTimes + 1u) * UNKNOWNS; }

fn keepPeak() {
  if (member.extremeTime <= params.peaksFrom) { return; }
  results[peakCountPlace() + 1u + member.peaks % params.peakSlots] = member.extreme;
  member.peaks++;
}

fn notice(time: f32, value: f32, size: f32) {
  let gain = select(member.extreme - value, value - member.extreme, member.rising == 1u);
  let turned = -gain > params.prominence * size;
  if (turned) {
    if (member.rising == 1u) { keepPeak(); }
    member.rising ^= 1u;
  }
  if (turned | (gain > 0.)) {
    member.extreme = value;
    member.extremeTime = time;
  }
}

// `loose` says that the interval was accepted for its lasting error alone.
fn findPeaks(width: f32, loose: bool) {
  var start: f32;
  var size: f32;
  var nodes: vec4f;
  for (var i = 0u; i < UNKNOWNS; i++) {
    if (i == params.peakUnknown) {
      start = member.components[i].value;
      size = max(member.components[i].peak, largestOf(values[i]));
      nodes = values[i];
    }
  }
  let curve = quarticOf(start, nodes);
  // At a singular point the polynomial has wiggles that the solution lacks, so only its nodes count.
  let singular = loose & (abs(dot(TO_TAIL, curve.changes)) > 0.005 * largestOf(curve.changes));
  let places = NODE_PLACES;
  for (var left = 0.; left < 1.; left += CELL) {
    let u = select(turnIn(curve, left), places[u32(4. * left)], singular);
    notice(member.time + u * width, valueAt(curve, u), size);
  }
}

fn finish() {
  let share = member.extremeTime / params.tEnd;
  let isLate = (member.rising == 1u) & (share > LATE_FROM) & (share < LATE_UNTIL);
  for (var i = 0u; i < UNKNOWNS; i++) {
    results[row + i] = member.components[i].peak;
    if (PEAKS & (i == params.peakUnknown) & isLate & (member.extreme > member.components[i].value)) { keepPeak(); }
  }
  results[peakCountPlace()] = f32(member.peaks);
}
