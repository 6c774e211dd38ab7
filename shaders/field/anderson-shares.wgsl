// One workgroup adds up the products, decides whether the iteration has ended, and finds the shares.

@group(0) @binding(1) var<storage, read_write> progress: Progress;
@group(0) @binding(4) var<storage> sums: array<Summary>;

const DIVERGED = 1e15;
// In f32 a residual of 1 is mostly the stepper's floor of 16 roundings, and slowly converging modes
// then keep errors near the tolerance. So rounds go on to this residual, unless round-off stops them.
const AIM = 0.125;
const PATIENCE = 3u;
// A Δf is left out if the newer ones span all but this share of its square: the rest is round-off.
const INDEPENDENT = 1e-5;

// The normal equations by Gauss-Jordan elimination, with each Δf scaled to length 1.
fn sharesOf(products: Summary) -> vec3f {
  let scales = inverseSqrt(max(vec3f(products[1][1], products[2][2], products[3][3]), vec3f(1e-30)));
  // Each equation is three coefficients and its right side.
  var equations: array<vec4f, DEPTH>;
  for (var i = 0u; i < DEPTH; i++) {
    equations[i] = scales[i] * products[i + 1u].yzwx * vec4f(scales, 1.);
  }
  for (var i = 0u; i < DEPTH; i++) {
    let pivot = equations[i][i];
    let unit = select(vec4f(), equations[i] / max(pivot, INDEPENDENT), pivot > INDEPENDENT);
    for (var j = 0u; j < DEPTH; j++) { equations[j] -= equations[j][i] * unit; }
    equations[i] = unit;
  }
  return scales * vec3f(equations[0].w, equations[1].w, equations[2].w);
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  _ = begin(group);
  var own = Summary();
  for (var k = thread; k < params.count; k += THREADS) { own += sums[k]; }
  let products = overGroup(thread, own);
  if (thread > 0u || (params.round > 0u && progress.hasEnded != 0u)) { return; }
  let residual = sqrt(products[0][0]);
  let least = select(progress.least, DIVERGED, params.round == 0u);
  let idleRounds = select(progress.idleRounds + 1u, 0u, residual < 0.9 * least);
  let isAtRoundOff = residual <= 1. && idleRounds >= PATIENCE;
  let goesOn = residual > AIM && residual < DIVERGED && !isAtRoundOff;
  var shares = vec3f();
  if (goesOn) { shares = sharesOf(products); }
  // The stepper asks for more rounds while it reads a residual above 1.
  let shown = select(residual, max(residual, 2.), goesOn);
  progress = Progress(u32(!goesOn), params.round + 1u, shown, min(least, residual), shares, idleRounds);
}
