// One pass after another over the same equation, each with what the earlier ones have taught.
import { maxAbs } from '../../base/arrays.js';
import { hasCode, type VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Work } from '../../base/work.js';
import { shortened } from './check.js';
import type { Piecewise } from './curve.js';
import { EARLIEST } from './growth.js';
import { March, type Pass } from './march.js';
import { RightSide } from './right-side.js';
import { Scales, type Sizing } from './scales.js';
import type { Scheme, Stepper, Terrain } from './stepper.js';
import { maxStepTooSmall, unbounded } from './stops.js';
import { StoppedShort, type Result, type Settings } from './system.js';

/** The limit on the intervals of one pass, and what each breakpoint adds to it. */
const [MAX_INTERVALS, PER_BREAKPOINT] = [2 ** 18, 64];
/** The limit on intervals times unknowns, which take 150 bytes each. */
const MAX_PIECES = 2 ** 21;
/** With the check, noise may loosen the local tolerance this far, so that a failure comes soon and names the error. */
const NOISIEST = 1e-4;
/** No interval is longer than this share of tEnd, so that the nodes see every broad feature. */
const WIDEST = 1 / 8;
/** The first interval is at most this share of tEnd, so that the nodes see what happens early on. */
const FIRST_WIDTH = 2 ** -20;
/** After a singular start, the next pass starts with this share of its width, or both might err alike. */
const NEXT_FIRST_WIDTH = 2 ** -10;

export interface PassPlan {
  readonly scheme: Scheme;
  readonly sizing: Sizing;
  /** Its share of the progress that remains. */
  readonly progress: number;
  readonly nudged?: boolean;
  /** Whether its result may be returned. Only such a pass samples the right side between its nodes. */
  readonly returnable?: boolean;
  /** A limit of its own on the intervals. */
  readonly budget?: number;
}

export function stoppedShort(failure: VolterraError, partial: Result): StoppedShort {
  return new StoppedShort(failure, partial.curves[0].tEnd, partial);
}

/** Whether an unknown keeps growing towards t = 0, beyond any value that is promised. */
function startsUnbounded(curves: readonly Piecewise[], tEnd: number): boolean {
  const promised = curves[0].mesh.times.findIndex((t) => t >= EARLIEST * tEnd);
  if (promised < 3) return false;
  return curves.some((curve) => {
    const values = curve.toArray();
    const start = maxAbs(values, 1, 3);
    const later = Math.max(Math.abs(values[0]), maxAbs(values, promised));
    return start > 1.1 * later && start > maxAbs(values, 3);
  });
}

/**
 * Whether the right side grows towards t = 0 faster than t^-order. If not, a stiff solution of low
 * order has merely had its peak before the first interval ended.
 */
function isTooSingular(stepper: Stepper): boolean {
  const right = new RightSide(stepper).weigh(new Scales(stepper.initial, [], { share: 1 }));
  const y = Float64Array.from(stepper.initial);
  const step = 1e-30;
  const [a, b, c] = [7, 8, 9].map((power) => right.at(step ** power, y));
  return !((c - b) / (b - a) <= step ** -Math.min(...stepper.orders));
}

export class PassRunner {
  /** Where passes end: tEnd, or where one met a limit or a throw. */
  until: number;
  private progress = 0;
  private firstWidth: number;

  constructor(
    private readonly start: (scheme: Scheme) => Stepper,
    readonly terrain: Terrain,
    readonly settings: Settings,
    private readonly task: Task,
  ) {
    this.until = terrain.tEnd;
    this.firstWidth = terrain.firstWidth ?? FIRST_WIDTH * terrain.tEnd;
  }

  *run({ scheme, sizing, progress, nudged = false, returnable, budget }: PassPlan): Work<Pass> {
    const { terrain, settings } = this;
    const { tEnd, breakpoints = [] } = terrain;
    const { maxStep = Infinity, maxIntervals: callersLimit = Infinity } = settings;
    const stepper = this.start(scheme);
    const limit = Math.min(
      MAX_INTERVALS + PER_BREAKPOINT * breakpoints.length,
      Math.floor(MAX_PIECES / stepper.initial.length),
      callersLimit,
    );
    if (tEnd / maxStep > limit) throw maxStepTooSmall(maxStep, limit);
    const course = {
      ...terrain,
      samplesRightSide: terrain.samplesRightSide && returnable,
      until: this.until,
      firstWidth: this.firstWidth,
      maxStep: Math.min(maxStep, WIDEST * tEnd),
      maxIntervals: Math.min(limit, budget ?? Infinity),
      noiseTolerance: Math.max(settings.tolerance, settings.estimate ? NOISIEST : 0),
      sizing,
      nudged,
    };
    const part = this.task.part(this.progress, (this.progress += progress * (1 - this.progress)));
    const pass = yield* new March(stepper, scheme, course).run(part);
    const { failure, curves } = pass;
    const [first] = curves[0].mesh.widths;
    if (!terrain.firstWidth && first < (FIRST_WIDTH * tEnd) / 2 && first > 1e-280)
      this.firstWidth = NEXT_FIRST_WIDTH * first;
    // A caller with a limit has another way, and no use for a part of the solution.
    if (hasCode(failure, 'SIZE_LIMIT') && course.maxIntervals === callersLimit) throw failure;
    if (!startsUnbounded(curves, tEnd) || !isTooSingular(stepper)) return pass;
    throw stoppedShort(unbounded(), { curves: shortened(curves, 0) });
  }
}
