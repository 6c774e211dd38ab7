import { sizeText } from './text.js';

interface Measured {
  readonly label: string;
  readonly points: readonly { readonly n: number; readonly medianMs: number }[];
}

export interface Crossover {
  readonly qtt: string;
  readonly full: string;
  /** From here on QTT was faster. Null unless measured sizes lie on both sides. */
  readonly n: number | null;
  readonly text: string;
}

/** A browser's coarse clock may give a time of zero. */
const logTime = (ms: number): number => Math.log(Math.max(ms, 1e-3));

/** Interpolates on logarithmic axes between two measured sizes, and never extrapolates. */
export function findCrossover(qtt: Measured, full: Measured): Crossover {
  const shared = qtt.points.flatMap(({ n, medianMs }) => {
    const rival = full.points.find((point) => point.n === n);
    return rival ? [{ n, lead: logTime(rival.medianMs) - logTime(medianMs) }] : [];
  });
  const result = (n: number | null, verdict: string): Crossover => ({
    qtt: qtt.label,
    full: full.label,
    n,
    text: `${qtt.label} against ${full.label}: ${verdict}`,
  });
  if (shared.length === 0) return result(null, 'none in range (no size in common)');
  const lastLoss = shared.findLastIndex(({ lead }) => !(lead > 0));
  if (lastLoss < 0) {
    return result(null, `none in range (QTT is faster from ${sizeText(shared[0].n)} on)`);
  }
  const [before, after] = shared.slice(lastLoss);
  if (!after) return result(null, `none in range (QTT is still slower at ${sizeText(before.n)})`);
  const n = Math.round(
    before.n * (after.n / before.n) ** (before.lead / (before.lead - after.lead)),
  );
  return result(n, `crossover at ${sizeText(n)}`);
}
