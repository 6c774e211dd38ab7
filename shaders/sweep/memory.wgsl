// The past as a sum of exponentials whose rates double. What a mode needs over an interval follows
// from the mode before it, so any width is served with no table and no call of exp.

// The values that the past alone gives at the nodes of the interval on trial.
var<private> history: array<vec4f, COMPONENTS>;

// e^-x - 1 for x up to 1/32. In this form, doubling x keeps the digits of a small x.
fn slowDecay(x: vec4f) -> vec4f {
  return -x * (1. - x * (0.5 - x * (1. / 6. - x * (1. / 24.))));
}

fn recall(width: f32) {
  for (var i = 0u; i < COMPONENTS; i++) { history[i] = vec4f(); }
  if (lowestOrder < 1.) {
    var decay = slowDecay(params.slowestRate * width * NODE_PLACES);
    for (var m = 0u; m < MODES; m++) {
      let left = 1. + decay;
      for (var i = 0u; i < COMPONENTS; i++) { history[i] += member.components[i].modes[m] * left; }
      decay += decay * left;
    }
  }
  for (var i = 0u; i < COMPONENTS; i++) { history[i] += member.components[i].lasting; }
}

// Moment n is the integral of e^(-x (1 - u)) P_n(u) over [0, 1]. Those of 2x follow from writing
// each half of the Legendre polynomial P_n in the polynomials of that half.
fn doubledMoments(m: vec4f, decay: f32) -> vec4f {
  let even = 1. + 0.5 * decay;
  let odd = -0.5 * decay;
  return vec4f(
    even * m.x,
    0.5 * (odd * m.x + even * m.y),
    0.75 * odd * m.y + 0.25 * even * m.z,
    odd * (0.625 * m.z - 0.125 * m.x) + even * (0.375 * m.y + 0.125 * m.w),
  );
}

// Adds the accepted interval to the past.
fn remember(width: f32) {
  var coefficients: array<vec4f, COMPONENTS>;
  var weights: array<f32, COMPONENTS>;
  for (var i = 0u; i < COMPONENTS; i++) {
    coefficients[i] = width * (TO_LEGENDRE * rates[i]);
    member.components[i].lasting += rules[i].lastingWeight * coefficients[i].x;
  }
  if (lowestOrder == 1.) { return; }
  let x = params.slowestRate * width;
  var decay = slowDecay(vec4f(x)).x;
  var moments = vec4f(
    1. - x * (0.5 - x * (1. / 6. - x * (1. / 24.))),
    x * (1. / 6. - x * (1. / 12. - x * (1. / 40.))),
    x * x * (1. / 60. - x * (1. / 120.)),
    x * x * x * (1. / 840.),
  );
  for (var m = 0u; m < MODES; m++) {
    for (var i = 0u; i < COMPONENTS; i++) {
      let fast = select(weights[i] * rules[i].ratio, rules[i].fastWeight, m == 4u);
      weights[i] = select(fast, rules[i].slowWeights[m % 4u], m < 4u);
      member.components[i].modes[m] +=
        decay * member.components[i].modes[m] + weights[i] * dot(moments, coefficients[i]);
    }
    moments = doubledMoments(moments, decay);
    decay *= 2. + decay;
  }
}
