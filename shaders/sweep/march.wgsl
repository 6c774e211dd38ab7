// One thread takes one member from 0 to tEnd on intervals of its own choice, ATTEMPTS of them a dispatch.

// Shares of tEnd. No interval is wider than WIDEST, so that the nodes see every broad feature.
const FIRST_WIDTH = 1. / 1024.;
const WIDEST = 1. / 8.;
const SAFETY = 0.85;

// The fastest mode must die out before the first node, or the history would lack the faster ones.
// With no memory, the limit is the digits of the time.
fn narrowest() -> f32 {
  let forModes = 128. / (params.slowestRate * powerOfTwo(i32(MODES) - 1));
  return select(max(1e-18 * params.tEnd, 1e-10 * member.time), forModes, lowestOrder < 1.);
}

// Gives the error as a multiple of the tolerance, and the share of it that lasts. At a singular point
// a fractional solution is never a polynomial, however narrow the interval. But by the next kept time
// its error has faded like the kernel, by (width / distance)^(1 - order).
fn localError(width: f32) -> vec2f {
  let distance = min(wideDifference(schedule[member.nextKept], now()).x, FIRST_WIDTH * params.tEnd);
  let maybeSingular = (member.fresh == 1u) | (member.rejections > 1u);
  let nearness = select(1., width / max(distance, width), maybeSingular);
  var errors = vec2f();
  for (var i = 0u; i < COMPONENTS; i++) {
    let tail = abs(dot(TO_TAIL, values[i] - member.components[i].value));
    let error = tail / sizeOf(member.components[i], values[i]) / params.tolerance;
    errors = max(errors, error * vec2f(1., pow(nearness, 1. - rules[i].order)));
  }
  return errors;
}

fn accept(width: f32, end: Real, singular: bool) {
  keepValues(width, end);
  if (params.peakSlots > 0u) { findPeaks(width, singular); }
  remember(width);
  for (var i = 0u; i < COMPONENTS; i++) {
    member.components[i].value = values[i].w;
    member.components[i].peak = max(member.components[i].peak, largestOf(values[i]));
    member.components[i].rate = rates[i].w;
    let trend = (rates[i].w - rates[i].z) / ((1. - NODE_PLACES.z) * width);
    member.components[i].trend = select(trend, 0., (member.fresh == 1u) | !isBounded(trend));
  }
  member.time = end.x;
  member.timeLow = end.y;
}

// Tries one interval, and gives the member's status.
fn attempt() -> f32 {
  member.attempts++;
  let stop = schedule[member.nextStop];
  let remaining = wideDifference(stop, now()).x;
  let wanted = max(min(member.width, min(member.widest, WIDEST * params.tEnd)), narrowest());
  let lands = wanted >= remaining;
  let width = select(min(wanted, 0.5 * remaining), remaining, lands);
  for (var node = 0u; node < NODES; node++) {
    nodeTimes[node] = wideSum(now(), wide(width * NODE_PLACES[node]));
  }
  let end = select(nodeTimes[NODES - 1u], stop, lands);
  // At a breakpoint itself a formula may have its later value.
  if (lands) { nodeTimes[NODES - 1u] = wideDifference(stop, wide(max(1e-5 * width, 1e-12 * stop.x))); }

  recall(width);
  let converged = collocate(width);
  var errors = vec2f(256.);
  if (converged) {
    errors = max(localError(width), vec2f(1e-6));
    let isDue = (member.attempts % 8u == 0u) | (width > min(2. * member.probedWidth, params.tEnd / 64.));
    if (isDue & (errors.y <= 1.)) {
      member.widest = widestForGrowth(width);
      member.probedWidth = width;
    }
  }
  // The error of a smooth solution goes with the fourth power of the width.
  let factor = SAFETY * inverseSqrt(sqrt(errors.y));
  let accepted = (errors.y <= 1.) & (width <= 1.5 * member.widest);
  if (accepted) {
    accept(width, end, errors.x > 1.);
    member.width = max(width * min(factor, select(3., 1., member.rejections > 0u)), f32(lands) * wanted);
    member.rejections = 0u;
    member.fresh = u32(lands);
    member.nextStop += u32(lands);
    if (lands & (wideDifference(stop, schedule[params.keptTimes - 1u]).x >= 0.)) { return FINISHED; }
  } else {
    if (wanted <= narrowest()) { return STUCK; }
    // A second rejection shows a singular point, where the error falls only as the width does.
    let shrink = select(max(factor, 0.2), clamp(SAFETY / errors.y, 0.0625, 0.5), converged & (member.rejections > 0u));
    member.width = width * min(shrink, 1.);
    member.rejections++;
    for (var i = 0u; i < COMPONENTS; i++) {
      if (converged) { member.components[i].glimpsed = max(member.components[i].glimpsed, largestOf(values[i])); }
    }
  }
  return select(min(member.time / params.tEnd, 1.), EXHAUSTED, member.attempts >= MAX_ATTEMPTS);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let index = begin(group) * THREADS + thread;
  if (index >= params.members || results[index] > 1.) { return; }
  load(index);
  var status = 0.;
  for (var left = ATTEMPTS; left > 0u && status <= 1.; left--) { status = attempt(); }
  if (status == FINISHED) { finish(); }
  saved[index] = member;
  results[index] = status;
}
