// In kernel ∗ y = forcing, a bounded y makes the forcing rise no faster than the kernel's integral does.
import { advise, raise } from '../../../base/cures.js';
import { VolterraError } from '../../../base/errors.js';
import { shown } from '../../../base/validate.js';
import { nextDown } from '../../../math/doubles.js';
import { basisOf } from '../../../math/radau-basis.js';
import { PIECE_TERMS, type Piece } from '../../../math/smooth-pieces.js';
import type { Kernel } from '../../../memory/kernel-pieces.js';
import { StoppedShort } from '../system.js';

/** The shares of tEnd at which the rise from t = 0 is measured, and the shares of a later time for the rise from there. */
const FROM_ZERO = [1e-30, 1e-60, 1e-90];
const FROM_LATER = [1e-5, 1e-7, 1e-9];
/** A forcing such as cos(t + π/2) misses 0 at t = 0 by this share of its size. */
const ROUNDOFF = 16 * Number.EPSILON;
/** A forcing that is one polynomial over this share of tEnd is smooth at t = 0. */
const SMOOTH_START = 1e-4;

function unbounded(cause: string, cure: string): VolterraError {
  const reason = `the equation of the first kind has no bounded solution: ${cause}`;
  return new VolterraError('INVALID_ARGUMENT', reason, { cures: [advise(cure)] });
}

/** The constant y that gives this rise over so short a time. */
function levelFor(rise: number, time: number, { kernel, singularity }: Kernel): number {
  return rise && (rise * (1 - singularity)) / time ** (1 - singularity) / kernel(time / 2);
}

/** Whether levels over ever shorter times grow without slowing down, as a power or a logarithm does. */
function diverges([a, b, c]: readonly number[]): boolean {
  const [earlier, later] = [Math.abs(b) - Math.abs(a), Math.abs(c) - Math.abs(b)];
  return !Number.isFinite(c) || (later > 1e-3 * Math.abs(c) && later > 0.9 * earlier);
}

const TOO_STEEP = "rises more steeply than the kernel's integral from the lag 0 does";

/** Such an equation takes two or more derivatives of its forcing, and collocation is unstable on it. */
function checkKernelStart({ kernel, tEnd }: Kernel): void {
  const [later, early, earliest] = [1e-3, ...FROM_ZERO].map((share) =>
    Math.abs(kernel(Math.max(share * tEnd, 1e-300))),
  );
  if (earliest > Math.max(early / 100, 1e-3 * later)) return;
  throw new VolterraError(
    'INVALID_ARGUMENT',
    'kernel is 0, or nearly, at the lag 0, where an equation of the first kind needs a value',
    {
      option: 'kernel',
      cures: [
        advise('differentiate the equation, which differentiates both the kernel and the forcing'),
      ],
    },
  );
}

/** y(0), if the forcing keeps its digits towards t = 0. Throws if y is unbounded there or at one of the forcing's `corners`. */
function startOf(
  forcing: (t: number) => number,
  kernel: Kernel,
  corners: readonly number[],
  size: number,
): number {
  checkKernelStart(kernel);
  const times = FROM_ZERO.map((share) => Math.max(share * kernel.tEnd, 1e-300));
  const values = times.map((t) => forcing(t));
  const offset = Math.abs(values[2] - values[1]) <= 1e-6 * Math.abs(values[2]) ? values[2] : 0;
  if (Math.abs(offset) > ROUNDOFF * size) {
    const cause = `its integral is 0 at t = 0, but the forcing is ${shown(offset)}`;
    throw unbounded(cause, 'subtract that value from the forcing');
  }
  const levels = times.map((t, k) => levelFor(values[k] - offset, t, kernel));
  if (diverges(levels))
    throw unbounded(`at t = 0 the forcing ${TOO_STEEP}`, 'solve for y minus its singular part');
  for (const corner of corners.filter((t) => t > 0 && t < kernel.tEnd * (1 - FROM_LATER[0]))) {
    const before = forcing(nextDown(corner));
    const rises = FROM_LATER.map((share) => forcing(corner + share * corner) - before);
    const later = rises.map((rise, k) => levelFor(rise, FROM_LATER[k] * corner, kernel));
    if (Math.abs(rises[2]) > 1e4 * ROUNDOFF * Math.abs(before) && diverges(later))
      throw unbounded(
        `at t = ${shown(corner)} the forcing jumps, or ${TOO_STEEP}`,
        'smooth the forcing there',
      );
  }
  return levels[2];
}

/**
 * Beside a singular kernel, y starts like a power of t, on intervals so short that e^t - 1 has no
 * digits left. So a forcing that is a polynomial up to `smoothUntil` is replaced by t times one there.
 */
function withExactStart(
  forcing: (t: number) => number,
  smoothUntil: number,
): (t: number) => number {
  const basis = basisOf(PIECE_TERMS);
  const end = smoothUntil / 2;
  const slopes = basis.nodes.map((node) => forcing(node * end) / (node * end));
  const slope = new Float64Array(1);
  return (t) => (t < end ? t * basis.valuesAt(t / end, slopes, slope)[0] : forcing(t));
}

/** The equation as 0 = forcing + kernel ∗ y, and y(0). `shape` is that of the stated forcing, and `size` its largest value. */
export function prepareFirstKind(
  stated: (t: number) => number,
  kernel: Kernel,
  shape: {
    readonly pieces: readonly Piece[];
    readonly corners: readonly number[];
    readonly size: number;
  },
): { forcing: (t: number) => number; first: number } {
  const first = startOf(stated, kernel, shape.corners, shape.size);
  const [{ to = 0, rough = true } = {}] = shape.pieces;
  if (kernel.singularity === 0 || rough || to < SMOOTH_START * kernel.tEnd)
    return { forcing: (t) => -stated(t), first };
  const exact = withExactStart(stated, to);
  return { forcing: (t) => -exact(t), first: 0 };
}

/** Shorter intervals magnify round-off further, so the march takes it for a blow-up or for chaos. */
export function blameRoundoff(error: unknown): never {
  if (!(error instanceof StoppedShort) || !['NOT_CONVERGED', 'ACCURACY_LOST'].includes(error.code))
    throw error;
  const looser = error.cures.find(({ option }) => option === 'tolerance') ?? raise('tolerance');
  const failure = new VolterraError(
    'ACCURACY_LOST',
    'the tolerance cannot be met: an equation of the first kind differentiates its forcing, which magnifies round-off and noise, most of all where y is not smooth or the kernel starts small',
    {
      cures: [looser, advise('differentiate the equation by hand, to get one of the second kind')],
    },
  );
  throw new StoppedShort(failure, error.time, error.partial);
}
