// One thread takes one member from 0 to tEnd on intervals of its own choice, ATTEMPTS of them a dispatch.

// Shares of tEnd. No interval is wider than WIDEST, so that the nodes see every broad feature.
const FIRST_WIDTH = 1. / 1024.;
const WIDEST = 1. / 8.;
const SAFETY = 0.85;
// Growth is watched after this many attempts, or this share of tEnd.
const WATCH_ATTEMPTS = 8u;
const WATCH_SHARE = 1. / 16.;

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
  let maybeSingular = (member.fresh == 1u) | (member.rejections > 1u) | (width < 4. * narrowest());
  let nearness = select(1., width / max(distance, width), maybeSingular);
  var errors = vec2f();
  for (var i = 0u; i < COMPONENTS; i++) {
    let tail = abs(dot(TO_TAIL, values[i] - member.components[i].value));
    let error = tail / sizeOf(member.components[i], values[i]) / params.tolerance;
    let fading = pow(nearness, 1. - rules[i].order);
    // Far away only the interval's integral matters, which errs thirty times less than its values.
    errors = max(errors, error * vec2f(1., fading * max(fading, 0.03)));
  }
  return errors;
}

fn accept(width: f32, end: Real, loose: bool, losesTrend: bool) {
  keepValues(width, end);
  if (PEAKS) { findPeaks(width, loose); }
  remember(width);
  for (var i = 0u; i < COMPONENTS; i++) {
    member.components[i].value = values[i].w;
    member.components[i].peak = max(member.components[i].peak, largestOf(values[i]));
    member.components[i].rate = rates[i].w;
    let trend = (rates[i].w - rates[i].z) / ((1. - NODE_PLACES.z) * width);
    member.components[i].trend = select(trend, 0., losesTrend | !isBounded(trend));
  }
  member.time = end.x;
  member.timeLow = end.y;
}

// Tries one interval, and gives the member's status.
fn attempt() -> f32 {
  member.attempts++;
  let stop = schedule[member.nextStop];
  let remaining = wideDifference(stop, now()).x;
  // Until the limit of growth is known, an attempt only finds the Jacobian.
  let probes = member.widest == 0.;
  let limit = min(select(member.widest, params.tEnd, probes), WIDEST * params.tEnd);
  let planned = max(min(member.width, limit), narrowest());
  let isCut = (member.cut > 0.) & (member.cut < planned);
  let wanted = select(planned, member.cut, isCut);
  member.cut = 0.;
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
  let errors = select(vec2f(256.), max(localError(width), vec2f(1e-6)), converged);
  // The error of a smooth solution goes with the fourth power of the width.
  let factor = SAFETY * inverseSqrt(sqrt(errors.y));
  var share = 1.;
  if (WATCHES_LEVELS) { share = shareBeforeSwitch(); }
  if (converged & (share < 1.) & (share * width > narrowest())) {
    member.cut = share * width;
  } else if ((errors.y <= 1.) & !probes) {
    accept(width, end, errors.x > 1., isCut | (member.fresh == 1u));
    let next = width * min(factor, select(3., 1., member.rejections > 0u));
    member.width = max(next, f32(lands | isCut) * planned);
    member.rejections = 0u;
    member.fresh = u32(lands);
    member.widest *= f32(!lands);
    member.nextStop += u32(lands);
    if (lands & (wideDifference(stop, schedule[params.keptTimes - 1u]).x >= 0.)) { return FINISHED; }
  } else if (errors.y > 1.) {
    if (wanted <= narrowest()) { return STUCK; }
    // A second rejection shows a singular point, where the error falls only as the width does.
    let shrink = select(max(factor, 0.2), clamp(SAFETY / errors.y, 0.0625, 0.5), converged & (member.rejections > 0u));
    member.width = width * shrink;
    member.rejections++;
    for (var i = 0u; i < COMPONENTS; i++) {
      if (converged) { member.components[i].trialPeak = max(member.components[i].trialPeak, largestOf(values[i])); }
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
  // A software adapter runs both sides of every branch, so the watch stays outside the inner loop.
  let last = member.attempts + ATTEMPTS;
  while ((status <= 1.) & (member.attempts < last)) {
    let due = member.time + WATCH_SHARE * params.tEnd;
    var probed = false;
    for (var left = WATCH_ATTEMPTS; (left > 0u) & !probed & (status <= 1.) & (member.time <= due); left--) {
      probed = member.widest == 0.;
      status = attempt();
    }
    // Just after a breakpoint, the last Jacobian is that of the formulas before it.
    if (probed | (member.widest > 0.)) { watchGrowth(); }
  }
  if (status == FINISHED) { finish(); }
  saved[index] = member;
  results[index] = status;
}
