// Measures time against n within a time budget, which goes first to bracketing the crossovers.
import { VolterraError } from 'volterra-qtt';
import { WrongResult } from './checks.js';
import { bracketOf, findCrossover, type Crossover } from './crossover.js';
import { sizeText } from './text.js';
import { measure, timingOf, WARM_UPS, type Timing, type Trial } from './timing.js';

export type Point = Timing & { readonly n: number };

export interface Look {
  readonly label: string;
  /** A place in the palette. */
  readonly colour?: number;
  /** Set for every method but 'auto'. */
  readonly dashed?: boolean;
}

export interface Curve extends Look {
  /** By rising n. Sizes that the budget did not reach are missing. */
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

export interface CurvePlan extends Look {
  /** Whether the work grows with n, or only with log n. */
  readonly linear: boolean;
  readonly largest?: number;
  prepare(n: number): Promise<Trial>;
}

export interface ChartPlan {
  readonly title: string;
  readonly curves: readonly CurvePlan[];
  /** Labels of a QTT curve and of a full-format curve that it may cross, the most wanted first. */
  readonly rivals: readonly (readonly [string, string])[];
  /** What messages call the first of two rivals, where that is not QTT. */
  readonly challenger?: string;
}

/** One to check, and three to time. */
const RUNS_A_POINT = 4;
/** About what it takes to bracket one crossover. */
const POINTS_A_BRACKET = 6;
/** A size that is too small costs little, and one that is too large costs several QTT runs. */
const AIM_SHORT = 4;
/** Longer runs warm the compiler up by themselves. */
const SHORT_RUN_MS = 20;

/** A curve while it is measured. */
class Progress {
  readonly curve: Curve;
  /** The sizes that are still to do, rising. */
  open: number[];

  constructor(
    private readonly plan: CurvePlan,
    sizes: readonly number[],
  ) {
    const { label, colour, dashed, largest = Infinity } = plan;
    this.curve = { label, colour, dashed, points: [] };
    this.open = sizes.filter((n) => n <= largest);
  }

  has(n: number): boolean {
    return this.open.includes(n) || this.curve.points.some((point) => point.n === n);
  }

  /** The time of one run, from the nearest smaller size that was measured; 0 before any was. */
  expectedMs(n: number): number {
    const { points } = this.curve;
    const known = points.findLast((point) => point.n <= n) ?? points.at(0);
    if (!known) return 0;
    return (
      known.minMs * (this.plan.linear ? n / known.n : Math.log2(2 * n) / Math.log2(2 * known.n))
    );
  }

  /** A point that would take longer than `shareMs` is timed only once. */
  async measure(n: number, shareMs: number): Promise<void> {
    const { curve } = this;
    const warmUps = this.expectedMs(n) < SHORT_RUN_MS ? WARM_UPS : 0;
    this.open = this.open.filter((size) => size !== n);
    try {
      const started = performance.now();
      const trial = await this.plan.prepare(n);
      const isSlow = (ms: number): boolean => RUNS_A_POINT * ms > shareMs;
      // The checked run may also have compiled or planned, so a second one decides.
      const second = isSlow(performance.now() - started) ? await trial() : undefined;
      const timing =
        second && isSlow(second.ms) ? timingOf([second]) : await measure(trial, warmUps);
      curve.points.push({ n, ...timing });
      curve.points.sort((a, b) => a.n - b.n);
    } catch (error) {
      const refused = error instanceof VolterraError && error.code !== 'ABORTED';
      if (!refused && !(error instanceof WrongResult)) throw error;
      if (!refused) curve.wrong = true;
      curve.stopped = `${refused ? 'refused' : 'WRONG RESULT'} at ${sizeText(n)}: ${error.message}`;
      this.open = this.open.filter((size) => refused && size < n);
    }
  }

  finish(sizes: readonly number[]): void {
    const next = sizes.find((n) => n > (this.curve.points.at(-1)?.n ?? 0));
    if (next === undefined) return;
    const reason = this.has(next) ? 'would pass the time budget' : 'is past its largest size';
    this.curve.stopped ??= `${sizeText(next)} ${reason}`;
  }
}

interface Step {
  readonly progress: Progress;
  readonly n: number;
  readonly ms: number;
}

const stepOf = (progress: Progress, n: number): Step => ({
  progress,
  n,
  ms: progress.expectedMs(n),
});

/**
 * The next point that narrows a crossover down to neighbouring sizes. It lies where the two times are
 * expected to meet, so it costs about one QTT run however slow the machine is.
 */
function bracketingStep(qtt: Progress, full: Progress, sizes: readonly number[]): Step[] {
  const { loss, win } = bracketOf(qtt.curve, full.curve);
  if (win && !loss) {
    // One disturbed run can make a win at the smallest size, so the next size must agree.
    const n = sizes[sizes.indexOf(win.n) + 1];
    const lacking = [full, qtt].find(({ open }) => open.includes(n));
    return lacking ? [stepOf(lacking, n)] : [];
  }
  const between = sizes.filter(
    (n) => n > (loss?.n ?? 0) && n < (win?.n ?? Infinity) && qtt.has(n) && full.has(n),
  );
  const n =
    between.find((n) => !loss || AIM_SHORT * full.expectedMs(n) >= qtt.expectedMs(n)) ??
    between.at(-1);
  return n === undefined ? [] : [stepOf(full.open.includes(n) ? full : qtt, n)];
}

/** Fills `charts` as it goes, so that what was measured outlives an abort. `budget` is in seconds a curve. */
export async function measureCharts(
  plans: readonly ChartPlan[],
  charts: Chart[],
  { sizes, budget }: { sizes: readonly number[]; budget: number },
  onChange: (fraction: number) => void,
): Promise<void> {
  const all: Progress[] = [];
  const pairs = plans.flatMap(({ title, curves, rivals, challenger }) => {
    const own = curves.map((plan) => new Progress(plan, sizes));
    const chart: Chart = { title, curves: own.map(({ curve }) => curve), crossovers: [] };
    all.push(...own);
    charts.push(chart);
    return rivals
      .map((labels) => labels.flatMap((name) => own.filter(({ curve }) => curve.label === name)))
      .filter((pair) => pair.length === 2)
      .map(([qtt, full], rank) => ({ chart, rank, qtt, full, challenger }));
  });
  pairs.sort((a, b) => a.rank - b.rank);
  const report = (fraction: number): void => {
    for (const { chart, rank, qtt, full, challenger } of pairs)
      chart.crossovers[rank] = findCrossover(qtt.curve, full.curve, challenger);
    onChange(Math.min(1, fraction));
  };

  const [start, totalMs] = [performance.now(), 1000 * budget * all.length];
  for (let leftMs = totalMs; leftMs > 0;) {
    const brackets = pairs.flatMap(({ qtt, full }) => bracketingStep(qtt, full, sizes));
    const bracket = brackets.find(({ ms }) => 2 * ms <= leftMs);
    // What time is left draws the curves out, cheapest point first.
    const step =
      bracket ??
      all
        .flatMap((progress) => progress.open.slice(0, 1).map((n) => stepOf(progress, n)))
        .filter(({ ms }) => RUNS_A_POINT * ms <= leftMs)
        .sort((a, b) => a.ms - b.ms)
        .at(0);
    if (!step) break;
    const share = bracket ? leftMs / (POINTS_A_BRACKET * brackets.length) : Infinity;
    await step.progress.measure(step.n, share);
    leftMs = start + totalMs - performance.now();
    report(1 - leftMs / totalMs);
  }
  for (const progress of all) progress.finish(sizes);
  report(1);
}
