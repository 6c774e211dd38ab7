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

/** A size that both have measured, and the logarithm of QTT's speed over its rival's. */
interface Shared {
  readonly n: number;
  readonly lead: number;
}

/** The largest size at which QTT was slower, and the next one at which it was faster. */
export function bracketOf(qtt: Measured, full: Measured): { loss?: Shared; win?: Shared } {
  const shared = qtt.points.flatMap(({ n, medianMs }) => {
    const rival = full.points.find((point) => point.n === n);
    return rival ? [{ n, lead: logTime(rival.medianMs) - logTime(medianMs) }] : [];
  });
  const lastLoss = shared.findLastIndex(({ lead }) => !(lead > 0));
  return { loss: shared[lastLoss], win: shared[lastLoss + 1] };
}

/**
 * Interpolates on logarithmic axes between two measured sizes, and never extrapolates. `name` is for
 * the side that should win at large sizes, where that is not QTT.
 */
export function findCrossover(qtt: Measured, full: Measured, name = 'QTT'): Crossover {
  const { loss, win } = bracketOf(qtt, full);
  const result = (n: number | null, verdict: string): Crossover => ({
    qtt: qtt.label,
    full: full.label,
    n,
    text: `${qtt.label} against ${full.label}: ${verdict}`,
  });
  if (!loss) {
    const reason = win ? `${name} is faster from ${sizeText(win.n)} on` : 'no size in common';
    return result(null, `none in range (${reason})`);
  }
  if (!win) return result(null, `none in range (${name} is still slower at ${sizeText(loss.n)})`);
  const n = Math.round(loss.n * (win.n / loss.n) ** (loss.lead / (loss.lead - win.lead)));
  return result(n, `crossover at ${sizeText(n)}`);
}
