// Measures time against n, within a time budget.
import { VolterraError } from 'volterra-qtt';
import { WrongResult } from './checks.js';
import { findCrossover, type Crossover } from './crossover.js';
import { sizeText } from './text.js';
import { measure, WARM_UPS, type Timing, type Trial } from './timing.js';

export type Point = Timing & { readonly n: number };

export interface Curve {
  readonly label: string;
  readonly points: Point[];
  /** Why it ends before the last size. */
  stopped?: string;
  /** A result failed its check, and was not timed. */
  wrong?: true;
}

export interface Chart {
  readonly title: string;
  readonly curves: Curve[];
  crossovers: Crossover[];
}

export interface CurvePlan {
  readonly label: string;
  /** Whether the work grows with n, or only with log n. */
  readonly linear: boolean;
  readonly largest?: number;
  prepare(n: number): Promise<Trial>;
}

export interface ChartPlan {
  readonly title: string;
  readonly curves: readonly CurvePlan[];
  /** Labels of a QTT curve and of a full-format curve that it may cross. */
  readonly rivals: readonly (readonly [string, string])[];
}

/** One to check, and three to time. */
const RUNS_A_POINT = 4;

async function measureCurve(
  plan: CurvePlan,
  curve: Curve,
  sizes: readonly number[],
  budgetMs: number,
  onPoint: () => void,
): Promise<void> {
  let spentMs = 0;
  for (const n of sizes) {
    if (n > (plan.largest ?? Infinity)) {
      curve.stopped = `${sizeText(n)} is past its largest size`;
      return;
    }
    const last = curve.points.at(-1);
    const growth = last && (plan.linear ? n / last.n : Math.log2(n) / Math.log2(last.n));
    if (growth && spentMs + RUNS_A_POINT * growth * last.minMs > budgetMs) {
      curve.stopped = `${sizeText(n)} would pass the time budget`;
      return;
    }
    try {
      // The first run is left off the curve's account, since it may compile or plan.
      const trial = await plan.prepare(n);
      const timing = await measure(trial, !last || last.medianMs < 20 ? WARM_UPS : 0);
      spentMs += (timing.runs + 1) * timing.medianMs;
      curve.points.push({ n, ...timing });
    } catch (error) {
      const refused = error instanceof VolterraError && error.code !== 'ABORTED';
      if (!refused && !(error instanceof WrongResult)) throw error;
      if (!refused) curve.wrong = true;
      curve.stopped = `${refused ? 'refused' : 'WRONG RESULT'} at ${sizeText(n)}: ${error.message}`;
      return;
    }
    onPoint();
  }
}

/** Fills `charts` as it goes, so that what was measured outlives an abort. */
export async function measureCharts(
  plans: readonly ChartPlan[],
  charts: Chart[],
  { sizes, budget }: { sizes: readonly number[]; budget: number },
  onChange: (fraction: number) => void,
): Promise<void> {
  const total = plans.reduce((sum, plan) => sum + plan.curves.length, 0);
  const end = performance.now() + 1000 * budget * total;
  let done = 0;
  for (const { title, curves, rivals } of plans) {
    const chart: Chart = { title, curves: [], crossovers: [] };
    charts.push(chart);
    const chartEnd =
      performance.now() + ((end - performance.now()) * curves.length) / (total - done);
    const update = (): void => {
      chart.crossovers = rivals.flatMap((labels) => {
        const [qtt, full] = labels.map((name) => chart.curves.find(({ label }) => label === name));
        return qtt && full ? [findCrossover(qtt, full)] : [];
      });
      onChange(done / total);
    };
    for (const [k, plan] of curves.entries()) {
      const curve: Curve = { label: plan.label, points: [] };
      chart.curves.push(curve);
      // Unused time passes on. So does a debt, such as compiling shaders, up to half a budget.
      const share = (chartEnd - performance.now()) / (curves.length - k);
      const budgetMs = Math.max(share, 500 * budget);
      await measureCurve(plan, curve, sizes, budgetMs, update);
      done++;
      update();
    }
  }
}
