// Clocks that a loaded, a suspended or a very fast machine might show.
import { noise } from './plain.js';

/** Milliseconds that pass between two readings. An erratic clock also stands still and steps back. */
const TICKS = {
  frozen: () => 0,
  erratic: (chance) => (chance > 0.7 ? 40 * chance : chance < -0.98 ? -40 : 0),
};

export const CLOCKS = Object.keys(TICKS);

/** Runs `body` while `Date.now` and `performance.now` follow the named clock. */
export async function withClock(name, body) {
  const [chances, realNow] = [noise(1009), Date.now];
  let [now, readings] = [realNow(), 0];
  Date.now = performance.now = () => (now += TICKS[name](chances[readings++ % chances.length]));
  try {
    return await body();
  } finally {
    Date.now = realNow;
    delete performance.now;
  }
}
