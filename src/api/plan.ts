// Which routes a call may take, and in what order. Nothing here computes, opens a device or catches.
import { MAX_FULL_LENGTH } from '../base/bits.js';
import type { ErrorCode } from '../base/errors.js';
import type { Gpu } from '../engines/gpu/gpu.js';
import { wantsGpu, type Settings } from './options.js';

/** One way to do a call. `runRoutes` takes the first, and later ones only after a failure that they cure. */
export interface Route {
  /** How `info.fallback` and errors name it. */
  readonly name: string;
  /** `'hardware'` is a GPU that does not run on the CPU. Where there is none, the route is passed over. */
  readonly device: 'cpu' | 'hardware' | 'gpu' | Gpu;
  /** The failures after which it is worth trying. */
  readonly cures: readonly ErrorCode[];
  /** Set on a variation of another route. It is tried only if the route of this name failed last. */
  readonly varies?: string;
  /** False solves without damping exponential growth. Such a route is tried only after one that did damp. */
  readonly damping?: boolean;
}

export type GridMethod = Exclude<Settings['method'], 'auto'>;

/** A route through a Toeplitz system on a uniform grid. */
export interface GridRoute extends Route {
  readonly format: 'full' | 'qtt';
  readonly method: GridMethod;
  /** Newton's iteration starts from a multiple of I, or else from the inverse of a leading block. */
  readonly fromIdentity: boolean;
  readonly damping: boolean;
  /** QTT: two more digits in every rounding, and wider sketches. */
  readonly extraDigits: boolean;
  readonly maxRank: number;
  /** Divide and conquer starts from the long block of solvers/toeplitz/near-identity.ts. */
  readonly longStart?: boolean;
}

export type Choices = Pick<Settings, 'format' | 'device' | 'method' | 'maxRank'>;

/** What the plan needs to know of the systems of a call. */
export interface Workload {
  readonly count: number;
  /** The format that `'auto'` tries first on the CPU, and whether it may go on to the other. */
  readonly faster: 'full' | 'qtt';
  readonly eitherFormat: boolean;
  /** Whether a hardware GPU would repay its start-up and transfers in full format. */
  readonly repaysGpu: boolean;
  /** Whether the inverse has a closed form. */
  readonly contour?: boolean;
  /** Whether the matrices are those of integral equations of the second kind. */
  readonly secondKind?: boolean;
  /** Whether a start was given for Newton's iteration, which no other method may replace. */
  readonly givenStart?: boolean;
}

/** Up to this many steps, substitution may rescue a problem that transforms cannot solve, in a second or two. */
const RESCUE_COUNT = 2 ** 15;
/** Past this rank, full format is faster at every size that it holds. */
const WORTHWHILE_RANK = 64;
/**
 * With a maxRank up to this, the closed form may fail only because it keeps spare digits, so an
 * inversion is tried too.
 */
const TIGHT_RANK = 32;

/**
 * The most points at which QTT checks a function. A simple one gives this many values in about the
 * time of the solve.
 */
const CHECKED_POINTS = 2 ** 20;

const INACCURATE = ['ACCURACY_LOST', 'NOT_CONVERGED'] as const;
export const NUMERICAL = [...INACCURATE, 'OVERFLOW', 'RANK_LIMIT', 'SINGULAR'] as const;
/** After these, another way of solving may still succeed. */
export const GAVE_UP = [...NUMERICAL, 'SIZE_LIMIT'] as const;
const CURED_BY_CPU = [
  ...INACCURATE,
  'OVERFLOW',
  'SIZE_LIMIT',
  'GPU_UNAVAILABLE',
  'GPU_INEXACT',
  'GPU_FAILED',
  'GPU_LOST',
  'GPU_DESTROYED',
] as const;

/**
 * How far apart QTT may check a function on a grid. With format 'auto' it looks closely enough to
 * agree with full format, wherever that could run. Format 'qtt' only samples.
 */
export function checkSpacing(
  { format, checkedPoints }: Pick<Settings, 'format' | 'checkedPoints'>,
  steps: number,
): number | undefined {
  if (format !== 'auto' && checkedPoints === undefined) return undefined;
  const points = checkedPoints ?? (steps <= MAX_FULL_LENGTH ? steps : CHECKED_POINTS);
  return Math.max(1, Math.floor(steps / points));
}

/** The device that was asked for; for `'auto'`, a hardware GPU where that pays, and then the CPU. */
export function planDevices(
  { device }: Pick<Choices, 'device'>,
  repaysGpu: boolean,
  cures: readonly ErrorCode[] = [],
): Route[] {
  if (device !== 'auto') return [{ name: device === 'cpu' ? 'the CPU' : 'the GPU', device, cures }];
  if (!repaysGpu) return [{ name: 'the CPU', device: 'cpu', cures }];
  return [
    { name: 'the GPU', device: 'hardware', cures },
    { name: 'the CPU', device: 'cpu', cures: [...cures, ...CURED_BY_CPU] },
  ];
}

/** The methods on one engine, each with its variations. */
function planMethods(
  place: Route,
  format: GridRoute['format'],
  { method, maxRank }: Choices,
  { contour, secondKind, givenStart }: Workload,
): GridRoute[] {
  const name = `${format === 'qtt' ? 'QTT' : 'full format'} on ${place.name}`;
  const base = {
    ...place,
    name,
    format,
    maxRank,
    fromIdentity: true,
    damping: true,
    extraDigits: false,
  };
  const closedForm: Partial<GridRoute>[] =
    contour && (method === 'auto' || method === 'contour') ? [{ method: 'contour' }] : [];
  // Only 'auto' may depart from the paper's method. Its inverse is rougher, so the plain one follows it.
  const mayLeap = secondKind && !contour && method === 'auto' && format === 'qtt';
  const longStart = mayLeap && place.device === 'cpu' ? [{ longStart: true }] : [];
  const chosen = method === 'auto' || method === 'contour' ? 'divide-conquer' : method;
  const inversions = (format === 'qtt' ? [false, true] : [false]).flatMap((extraDigits) => {
    const starts = chosen === 'newton' && !givenStart ? [true, false] : [true];
    return starts.flatMap((fromIdentity): Partial<GridRoute>[] => [
      {
        extraDigits,
        fromIdentity,
        cures: fromIdentity
          ? extraDigits
            ? ['ACCURACY_LOST']
            : [...INACCURATE, ...(maxRank <= TIGHT_RANK ? (['RANK_LIMIT'] as const) : [])]
          : ['NOT_CONVERGED', 'RANK_LIMIT'],
      },
      // A hump or an echo in the inverse can pass for growth, and damping then costs accuracy.
      { extraDigits, fromIdentity, damping: false, cures: NUMERICAL },
    ]);
  });
  return [...closedForm, ...longStart, ...inversions].map((variation, index) => ({
    ...base,
    method: chosen,
    ...variation,
    ...(index === 0 ? { cures: place.cures } : { varies: name }),
  }));
}

function bySubstitution(maxRank: number, cures: readonly ErrorCode[]): GridRoute {
  return {
    name: 'substitution',
    device: 'cpu',
    format: 'full',
    method: 'substitution',
    fromIdentity: false,
    damping: true,
    extraDigits: false,
    maxRank,
    cures,
  };
}

export function planGrid(choices: Choices, work: Workload): GridRoute[] {
  const { format, method, maxRank } = choices;
  if (method === 'substitution') return [bySubstitution(maxRank, [])];
  const onGpu = wantsGpu(choices);
  const inQtt = (rank: number, cures: readonly ErrorCode[] = []): GridRoute[] =>
    planDevices(choices, false, cures).flatMap((place) =>
      planMethods(place, 'qtt', { ...choices, maxRank: rank }, work),
    );
  const inFull = (cures: readonly ErrorCode[] = []): GridRoute[] => [
    ...planDevices(choices, work.repaysGpu, cures).flatMap((place) =>
      planMethods(place, 'full', choices, work),
    ),
    ...(method === 'auto' && !onGpu && !work.givenStart && work.count <= RESCUE_COUNT
      ? [bySubstitution(maxRank, [...INACCURATE, 'OVERFLOW'])]
      : []),
  ];

  if (format !== 'auto' || !work.eitherFormat)
    return (format === 'auto' ? work.faster : format) === 'qtt' ? inQtt(maxRank) : inFull();
  if (work.count > MAX_FULL_LENGTH) return inQtt(maxRank);
  if (work.faster === 'full') return inFull();
  // Bini's methods need QTT-FFT, which is slow, and a GPU gains most in full format.
  if (onGpu || method === 'bini' || method === 'modified-bini')
    return [...inFull(), ...inQtt(maxRank, ['SIZE_LIMIT'])];
  return [...inQtt(Math.min(maxRank, WORTHWHILE_RANK)), ...inFull([...INACCURATE, 'RANK_LIMIT'])];
}
