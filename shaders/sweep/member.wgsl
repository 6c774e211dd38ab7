// What one thread knows of its member: a system D^order y = rate(t, y) with orders up to 1.

struct Params {
  members: u32,
  // Zero in the first dispatch of a pass.
  resumes: u32,
  // The entries of a member in `constants`, and in `results`.
  constantsEach: u32,
  resultsEach: u32,
  keptTimes: u32,
  peakUnknown: u32,
  peakSlots: u32,
  peaksFrom: f32,
  prominence: f32,
  tEnd: f32,
  tolerance: f32,
  slowestRate: f32,
  nudge: f32,
}

struct Component {
  value: f32,
  // The initial value, and the share of the past that never fades.
  lasting: f32,
  // The largest size so far, and the largest in any rejected interval.
  peak: f32,
  trialPeak: f32,
  // The rate at the end of the last interval, and its slope in time.
  rate: f32,
  trend: f32,
  // Mode m is the past under the kernel weight · e^(-2^m · slowestRate · age).
  modes: array<f32, MODES>,
}

// All that outlives a dispatch. Every field is one word, so the host knows its size.
struct Member {
  time: f32,
  timeLow: f32,
  width: f32,
  // Above zero: the width that the next attempt takes instead, to end at a switch.
  cut: f32,
  // The limit that growth sets on widths. Zero at the start and after a breakpoint, until it is found.
  widest: f32,
  attempts: u32,
  rejections: u32,
  // 1 at the start and after a breakpoint, where the solution may be singular.
  fresh: u32,
  // Places in `schedule`.
  nextKept: u32,
  nextStop: u32,
  // The search for peaks.
  rising: u32,
  extreme: f32,
  extremeTime: f32,
  peaks: u32,
  components: array<Component, COMPONENTS>,
}

// The numbers of one order.
struct Rule {
  // From the rates at the nodes to their fractional integral there, on an interval of width 1.
  integral: mat4x4f,
  slowWeights: vec4f,
  // The weight of mode 4; each later one is `ratio` times the one before.
  fastWeight: f32,
  ratio: f32,
  lastingWeight: f32,
  order: f32,
}

@group(0) @binding(1) var<storage, read_write> saved: array<Member>;
// The status of every member. Then a row for each: the sizes of its unknowns, their values at the
// kept times, the number of peaks, and the last peaks in a ring.
@group(0) @binding(2) var<storage, read_write> results: array<f32>;
// For each member: (initial value, number of its rule) for each component, (place of its first stop, 0),
// and the constants of the formulas.
@group(0) @binding(3) var<storage> constants: array<Real>;
@group(0) @binding(4) var<storage> allRules: array<Rule>;
// The kept times, rising to tEnd, and one beyond it. Then lists of breakpoints, each of which ends with tEnd.
@group(0) @binding(5) var<storage> schedule: array<Real>;

var<private> member: Member;
var<private> rules: array<Rule, COMPONENTS>;
// Where the member's row starts in `results`.
var<private> row: u32;
var<private> lowestOrder: f32;
var<private> highestOrder: f32;

// A status from 0 to 1 is the share of the time that is done.
const FINISHED = 2.;
const STUCK = 3.;
const EXHAUSTED = 4.;

fn now() -> Real { return Real(member.time, member.timeLow); }

fn largestOf(v: vec4f) -> f32 {
  let sizes = abs(v);
  return max(max(sizes.x, sizes.y), max(sizes.z, sizes.w));
}

fn load(index: u32) {
  let first = index * params.constantsEach;
  loadConstants(first + COMPONENTS + 1u);
  row = params.members + index * params.resultsEach;
  if (params.resumes != 0u) { member = saved[index]; }
  lowestOrder = 1.;
  for (var i = 0u; i < COMPONENTS; i++) {
    let start = constants[first + i];
    rules[i] = allRules[u32(start.y)];
    lowestOrder = min(lowestOrder, rules[i].order);
    highestOrder = max(highestOrder, rules[i].order);
    if (params.resumes == 0u) {
      member.components[i].value = start.x;
      member.components[i].lasting = start.x;
      member.components[i].peak = abs(start.x);
      if (i == params.peakUnknown) { member.extreme = start.x; }
    }
  }
  if (params.resumes == 0u) {
    member.width = FIRST_WIDTH * params.tEnd;
    member.fresh = 1u;
    member.nextStop = u32(constants[first + COMPONENTS].x);
  }
}
