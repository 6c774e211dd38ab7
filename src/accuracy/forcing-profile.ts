// What some of its grid values tell of a forcing. Times are shares of the interval.
import type { SampledForcing } from '../solvers/grid/grid.js';

/** How many places are probed on every grid, and how many on one that may be too coarse. */
const [QUICK_PROBES, THOROUGH_PROBES] = [8, 4096];

export interface ForcingProfile {
  /** About the largest |f|. */
  size(): number;
  /** |f(time) - f(0)| */
  changeUntil(time: number): number;
  /** The first two derivatives at 0. */
  start(): readonly [number, number];
  /** About the size of its jumps and of what changes within `time`. */
  roughness(time: number): number;
  /** About its largest jump. */
  jump(): number;
}

export function valueOnGrid({ first, later }: SampledForcing, j: number): number {
  return j === 0 ? first : later.at(j - 1);
}

/** Spread by the golden ratio, so that no period of the forcing hides between them. */
export function probedPlaces(steps: number): number[] {
  return Array.from({ length: QUICK_PROBES }, (_, k) =>
    Math.floor((((k + 1) * 0.6180339887) % 1) * steps),
  );
}

function once<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= compute());
}

function newProfile(forcing: SampledForcing, steps: number): ForcingProfile {
  const at = (j: number): number => valueOnGrid(forcing, Math.max(0, Math.min(steps, j)));
  const marks = (forcing.later.breakpoints ?? []).map((place) => Math.floor(place + 2));
  const stride = Math.ceil(steps / THOROUGH_PROBES);
  const strided = once(() =>
    Float64Array.from({ length: Math.floor(steps / stride) + 1 }, (_, j) => at(j * stride)),
  );
  /** The largest second difference over `lag` strides, and its place. */
  const sharpest = (lag: number): { bend: number; place: number } => {
    const f = strided();
    let [bend, place] = [0, 0];
    for (let j = lag; j + lag < f.length; j++) {
      const here = Math.abs(f[j - lag] - 2 * f[j] + f[j + lag]);
      if (here > bend) [bend, place] = [here, j * stride];
    }
    return { bend, place };
  };
  /** The largest change in one step between two places, by bisection, less that of the steps around it. */
  const jumpBetween = (from: number, to: number): number => {
    while (to - from > 1) {
      const middle = Math.floor((from + to) / 2);
      if (Math.abs(at(middle) - at(from)) > Math.abs(at(to) - at(middle))) to = middle;
      else from = middle;
    }
    const change = (j: number): number => Math.abs(at(j + 1) - at(j));
    return Math.max(0, change(from) - Math.max(change(from - 2), change(from + 2)));
  };
  const jump = once(() => {
    const { place } = sharpest(1);
    const found = jumpBetween(place - stride, place + stride);
    return marks.reduce((most, j) => Math.max(most, jumpBetween(j - 2, j)), found);
  });
  return {
    size: once(() =>
      [0, steps, ...probedPlaces(steps), ...marks].reduce(
        (most, j) => Math.max(most, Math.abs(at(j))),
        0,
      ),
    ),
    changeUntil(time) {
      const place = time * steps;
      return Math.min(1, place) * Math.abs(at(Math.max(1, Math.round(place))) - forcing.first);
    },
    start: once(() => {
      const [a, b, c] = [0, 1, 2].map(at);
      const bend = steps < 2 ? 0 : a - 2 * b + c;
      return [(b - a - bend / 2) * steps, bend * steps ** 2] as const;
    }),
    roughness(time) {
      const f = strided();
      const lag = Math.min(f.length - 1, Math.max(1, Math.round((time * steps) / stride)));
      return Math.max(Math.abs(f[lag] - f[0]), sharpest(lag).bend, jump());
    },
    jump,
  };
}

let profiles: WeakMap<SampledForcing, ForcingProfile> | undefined;

/** The problems of a batch that share a forcing share its profile. */
export function profileOf(forcing: SampledForcing, steps: number): ForcingProfile {
  if (forcing.constant) {
    const none = (): number => 0;
    return {
      size: () => Math.abs(forcing.first),
      changeUntil: none,
      start: () => [0, 0],
      roughness: none,
      jump: none,
    };
  }
  profiles ??= new WeakMap();
  const profile = profiles.get(forcing) ?? newProfile(forcing, steps);
  profiles.set(forcing, profile);
  return profile;
}
