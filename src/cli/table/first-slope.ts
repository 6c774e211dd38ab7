// Caputo's derivative of order above 1 needs y'(0), which the first rows of a table may not fix.
import { mittagLeffler, type TimeRecord, type Warning } from 'volterra-qtt';

/** The error from the slope that passes without a warning, as a share of the result's peak. */
const ALLOWED_ERROR = { rough: 2e-3, smooth: 5e-2 };
/** On a smooth curve the slopes converge as the square of the spacing, which makes `rate` 1 within this. */
const RATE_SLACK = 0.3;

/** The slope at row 0 of the parabola through rows 0, i and j, and what its error is proportional to. */
function estimate({ t, y }: TimeRecord, i: number, j: number): { slope: number; spread: number } {
  const [near, far] = [t[i] - t[0], t[j] - t[0]];
  const [first, second] = [(y[i] - y[0]) / near, (y[j] - y[0]) / far];
  return { slope: first - ((second - first) * near) / (far - near), spread: near * far };
}

/** Compares the slopes that every row, every second and every fourth row give. */
export function slopeWarning(record: TimeRecord, alpha: number, peak: number): Warning | undefined {
  const { t, y } = record;
  const last = t.length - 1;
  const fine = estimate(record, 1, 2);
  const middle = estimate(record, 2, Math.min(4, last));
  const coarse = last >= 8 ? estimate(record, 4, 8) : undefined;
  const change = middle.slope - fine.slope;
  const roundOff = (64 * Number.EPSILON * Math.max(Math.abs(y[0]), Math.abs(y[2]))) / (t[1] - t[0]);
  if (Math.abs(change) <= roundOff && t[1] > t[0]) return undefined;
  // An error in the slope adds a multiple of t^(1-α) / Γ(2-α), which is largest at the second row.
  const error = Math.abs(change) * (t[1] - t[0]) ** (1 - alpha) * mittagLeffler(0, 1, 2 - alpha);
  const rate =
    coarse &&
    ((coarse.slope - middle.slope) / change) *
      ((middle.spread - fine.spread) / (coarse.spread - middle.spread));
  const isSmooth = rate !== undefined && rate > 1 - RATE_SLACK;
  if (error <= ALLOWED_ERROR[isSmooth ? 'smooth' : 'rough'] * peak) return undefined;
  const found = Number.isFinite(change)
    ? `: they give ${Number(fine.slope.toPrecision(4))}, and every second row gives ${Number(middle.slope.toPrecision(4))}`
    : '';
  return {
    code: 'UNKNOWN_SLOPE',
    message: `the first rows do not fix y'(0), on which every value of an order above 1 depends${found}; give it with --slope`,
  };
}
