// An O(n²) twin that integrates each fine interval by itself, from the textbook formulas.
import { gamma } from '../../src/math/gamma.js';

/** The spacing of the nodes at an age, in steps; 0 where the past is forgotten. */
function spacingAt(age, { fixed = Infinity, nested = Infinity, base = 2 }) {
  if (age >= fixed) return 0;
  let spacing = 1;
  while (age >= nested * spacing * base) spacing *= base;
  return spacing;
}

/** Memory lengths count steps here. */
export function plainNonlinear({ alpha, rhs, y0, tEnd }, steps, method, memory = {}) {
  const h = tEnd / steps;
  const scale = h ** alpha / gamma(alpha);
  const moment = (order) =>
    Array.from({ length: steps }, (_, p) => ((p + 1) ** order - p ** order) / order);
  const [flat, first] = [moment(alpha), moment(alpha + 1)];
  const [y, f] = [[y0], [rhs(0, y0)]];
  const gain = scale * (flat[0] - first[0]);
  for (let n = 1; n <= steps; n++) {
    let [predicted, known] = [y0, y0];
    f[n] = 0;
    for (let j = 0; j < n; j++) {
      const age = n - j - 1;
      const spacing = spacingAt(age, memory);
      if (spacing === 0) continue;
      const node = j - (j % spacing);
      const slope = (f[node + spacing] - f[node]) / spacing;
      predicted += scale * flat[age] * f[node];
      known += scale * (flat[age] * (f[node] + slope * (n - node)) - slope * first[age]);
    }
    y[n] = predicted;
    for (let k = method === 'adams' ? 1 : 100; k > 0; k--) y[n] = known + gain * rhs(n * h, y[n]);
    f[n] = rhs(n * h, y[n]);
  }
  return y;
}
