// Anderson's mixing. With the steps g = iterate + correction and their corrections f, the next iterate
// is g - Σ γ_j Δg_j over the last three rounds, where the γ make f - Σ γ_j Δf_j least. A round takes
// three kernels: the products of f and the Δf, the shares γ, and the step.

struct Params {
  // Since the restart.
  round: u32,
  count: u32,
  // Of this piece, in its stack and among the sums of all workgroups.
  firstEntry: u32,
  firstSum: u32,
  groups: u32,
  weight: f32,
  // A correction of this size counts as diverged. Larger ones are cut to it, so that squares stay in range.
  limit: f32,
}

struct Progress {
  // The gate of the rounds that follow.
  hasEnded: u32,
  rounds: u32,
  residual: f32,
  // The least residual so far, and how many rounds have not bettered it.
  least: f32,
  shares: vec3f,
  idleRounds: u32,
}

const DEPTH = 3u;

// The history is a ring of pairs (g, f). Age 1 is the round before, and this round replaces age 3.
fn placeOf(age: u32, k: u32) -> u32 {
  return ((params.round + DEPTH - age) % DEPTH) * params.count + k;
}

// The differences between this round's value and the three before; 0 where there was no such round.
fn changesOf(values: vec4f) -> vec3f {
  return select(vec3f(), values.xyz - values.yzw, vec3u(0u, 1u, 2u) < vec3u(params.round));
}

// The products of f and the three Δf with one another.
alias Summary = mat4x4f;

fn joined(a: Summary, b: Summary) -> Summary {
  return a + b;
}
