// What an accepted interval leaves in the results. src/solvers/sweep/peaks.ts states the rule for peaks.

// The slope of u (c0 + c1 u + c2 u² + c3 u³), an unknown's change over the interval from u = 0 to 1.
fn slopeAt(c: vec4f, u: f32) -> f32 { return c.x + u * (2. * c.y + u * (3. * c.z + u * 4. * c.w)); }

fn keepValues(width: f32, end: Real) {
  while (wideDifference(schedule[member.nextKept], end).x <= 0.) {
    let u = wideDifference(schedule[member.nextKept], now()).x / width;
    member.nextKept++;
    for (var i = 0u; i < UNKNOWNS; i++) {
      let start = member.components[i].value;
      results[row + member.nextKept * UNKNOWNS + i] = start + dot(nodeWeights(u), values[i] - start);
    }
  }
}

// Lagrange's polynomials for the nodes and 0, as products: powers of u would lose two digits.
fn nodeWeights(u: f32) -> vec4f {
  let gaps = u - NODE_PLACES;
  return u * LAGRANGE_FACTORS * gaps.yxxx * gaps.zzyy * gaps.wwwz;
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

// The polynomial of a singular interval has wiggles that the solution lacks, so only its end counts.
fn findPeaks(width: f32, singular: bool) {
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
  let c = TO_POWERS * (nodes - start);
  for (var left = select(0., 1., singular); left < 1.; left += 0.25) {
    let leftSlope = slopeAt(c, left);
    if ((leftSlope > 0.) == (slopeAt(c, left + 0.25) > 0.)) { continue; }
    var u = left + 0.125;
    for (var step = 0.0625; step > 1e-4; step *= 0.5) {
      u += select(-step, step, (slopeAt(c, u) > 0.) == (leftSlope > 0.));
    }
    notice(member.time + u * width, start + dot(nodeWeights(u), nodes - start), size);
  }
  notice(member.time + width, nodes.w, size);
}

fn finish() {
  for (var i = 0u; i < UNKNOWNS; i++) {
    results[row + i] = member.components[i].peak;
    let isLate = (member.rising == 1u) & (member.extremeTime > (1. - LAST_SHARE) * params.tEnd);
    if ((i == params.peakUnknown) & isLate & (member.extreme > member.components[i].value)) { keepPeak(); }
  }
  results[peakCountPlace()] = f32(member.peaks);
}
