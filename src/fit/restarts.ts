// A search may end where two terms of a model merge, or at the edge of its domain, though a
// slightly different start would have led to the minimum.
import { VolterraError } from '../base/errors.js';
import { seededRandom } from '../base/random.js';
import { spreadOf, type Data } from './data.js';
import { norm } from './linear-model.js';
import { minimize, type Minimum } from './minimize.js';
import { clamp, minus, type Objective, type Point, type Range } from './objective.js';
import { uncertainties, type Uncertainty } from './uncertainty.js';

const RESTARTS = 6;
const CAUTIOUS_ITERATIONS = 20;
/** A cautious search shrinks no unknown below this share of its start. */
const LEAST_SHARE = 0.1;
/** A new start scales each unknown by up to this factor, either way. */
const SCATTER = 3;
/** Draws of one new start, each scattered less, until the model has values there. */
const DRAWS = 4;
/** Residuals whose norms differ by less than this share are equally good. */
const TIE = 1e-4;

export interface Outcome extends Minimum {
  /** Missing where the search failed. */
  readonly uncertainties?: readonly Uncertainty[];
}

export async function judged(objective: Objective, minimum: Minimum, data: Data): Promise<Outcome> {
  if (minimum.state === 'exhausted' || minimum.obstacle) return minimum;
  return { ...minimum, uncertainties: await uncertainties(objective, minimum, spreadOf(data)) };
}

const isSound = ({ state, uncertainties }: Outcome): boolean =>
  state === 'converged' &&
  uncertainties !== undefined &&
  uncertainties.every((one) => one.determined);

/** The unknowns that look like orders, such as 0.8 or 1.5. A wrong guess costs only time. */
function likelyOrders(x: readonly number[]): number[] {
  return [...x.keys()].filter((k) => x[k] > 0 && x[k] < 2 && x[k] !== 1);
}

/** The orders keep their ranks, so that the terms of V·D^a y + G·D^b y do not change places. */
async function scattered(
  objective: Objective,
  { x }: Point,
  random: () => number,
): Promise<Point | undefined> {
  const ranked = likelyOrders(x).sort((i, j) => x[i] - x[j]);
  for (let draw = 0; draw < DRAWS; draw++) {
    const drawn = x.map((value, k) => {
      const factor = SCATTER ** ((2 * random() - 1) / 2 ** draw);
      // A start on a bound tends to stay there.
      return clamp(value * factor, objective.ranges[k]) === value * factor
        ? value * factor
        : value / factor;
    });
    const sorted = ranked.map((k) => drawn[k]).sort((a, b) => a - b);
    const moved = drawn.map((value, k) =>
      clamp(sorted[ranked.indexOf(k)] ?? value, objective.ranges[k]),
    );
    const values = await objective.predict(moved);
    if (!(values instanceof VolterraError)) return { x: moved, values };
  }
  return undefined;
}

function sameSign(value: number, { min, max }: Range): Range {
  const least = value * LEAST_SHARE;
  return {
    min: value > 0 ? Math.max(min, least) : min,
    max: value < 0 ? Math.min(max, least) : max,
  };
}

/** A short search in which the `held` unknowns stay, and the others keep their signs. */
async function cautiously(
  objective: Objective,
  start: Point,
  held: readonly number[],
  maxIterations: number,
): Promise<Point> {
  const free = [...start.x.keys()].filter((k) => !held.includes(k));
  if (free.length === 0) return start;
  const whole = (part: readonly number[]): number[] =>
    start.x.map((value, k) => part[free.indexOf(k)] ?? value);
  const { x, values } = await minimize(
    {
      ...objective,
      predict: (part) => objective.predict(whole(part)),
      ranges: free.map((k) => sameSign(start.x[k], objective.ranges[k])),
    },
    { x: free.map((k) => start.x[k]), values: start.values },
    Math.min(maxIterations, CAUTIOUS_ITERATIONS),
  );
  return { x: whole(x), values };
}

/** Searches from `start`, and then from starts round it for as long as no sound minimum is the best. */
export async function searchWithRestarts(
  objective: Objective,
  start: Point,
  data: Data,
  maxIterations: number,
): Promise<Outcome> {
  const search = async (from: Point): Promise<Outcome> =>
    judged(objective, await minimize(objective, from, maxIterations), data);
  const missOf = ({ values }: Point): number => norm(minus(objective.target, values));
  const noise = 10 * objective.accuracy * norm(objective.target);
  const random = seededRandom(1);
  let best = await search(start);
  for (let restart = 0; restart < RESTARTS && !isSound(best); restart++) {
    let from = restart === 0 ? start : await scattered(objective, start, random);
    if (!from) continue;
    // Two orders run together to make up for factors of the wrong size or sign, so those come first.
    for (const held of [likelyOrders(start.x), []])
      from = await cautiously(objective, from, held, maxIterations);
    const other = await search(from);
    const margin = TIE * missOf(best) + noise;
    if (missOf(other) < missOf(best) + (isSound(other) ? margin : -margin)) best = other;
  }
  return best;
}
