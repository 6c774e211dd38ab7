import { maxAbs } from '../../base/arrays.js';
import { lower, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { basisOf } from '../../math/radau-basis.js';
import { PHASE } from '../../math/scan.js';

/** The stretches of time on which the forcing's pace is measured, and the nodes that measure it. */
const [STRETCHES, PACE_NODES] = [8, 16];

/** Throws `SIZE_LIMIT` at once if the forcing alone, as a fast oscillation does, needs more intervals. */
export function checkPace(
  f: (t: number) => number,
  tEnd: number,
  tolerance: number,
  maxIntervals: number,
): void {
  const basis = basisOf(PACE_NODES);
  const values = new Float64Array(PACE_NODES);
  const resolves = (start: number, width: number): boolean => {
    for (let j = 0; j < PACE_NODES; j++) values[j] = f(start + basis.nodes[j] * width);
    // The floor is for a forcing with noise, such as that of a large argument's rounding.
    return basis.tail(values, 0) <= Math.max(tolerance, 1e-7) * maxAbs(values);
  };
  const stretch = tEnd / STRETCHES;
  let rough = 0;
  for (let k = 0; k < STRETCHES; k++) {
    // Two places, since one may hold a jump.
    const width = Math.min(stretch / 8, (2 * tEnd) / maxIntervals);
    if ([0.3, 0.8].every((place) => !resolves((k + place * PHASE) * stretch, width))) rough++;
  }
  if (rough <= STRETCHES / 2) return;
  throw new VolterraError(
    'SIZE_LIMIT',
    `the forcing varies too fast for ${maxIntervals} intervals`,
    { cures: [lower('tEnd'), set('steps')] },
  );
}
