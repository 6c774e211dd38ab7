// What all passes need to know of a system's integrals and delays: the kernels' pieces, the past, and the echoes.
import { gamma } from '../../math/gamma.js';
import { piecesBeforeStart, type BeforeStart } from '../../memory/before-start.js';
import { echoOfLag, echoOfMoving, SMOOTH_ENOUGH, type Echo } from '../../memory/echoes.js';
import { PreparedKernel } from '../../memory/prepared-kernel.js';
import { recordAt } from '../../problems/record.js';
import type {
  Convolution,
  GeneralIntegral,
  MemoryTerms,
  OfTime,
  System,
} from '../../problems/system.js';

/** A constant kernel makes a fractional integral, whose past costs the same however long it is. */
export interface PowerKernel {
  readonly order: number;
  readonly factor: number;
}

export interface PreparedConvolution extends Omit<Convolution, 'kernel'> {
  readonly kernel: PreparedKernel | PowerKernel;
  /** Of `of`, along the past within the window. */
  readonly before: Omit<BeforeStart, 'read'>;
}

export interface PreparedMemory extends Pick<MemoryTerms, 'delays' | 'values'> {
  readonly integrals: readonly (PreparedConvolution | GeneralIntegral)[];
  readonly before: BeforeStart;
  readonly echoes: readonly Echo[];
  /** The times before 0 that have echoes. */
  readonly corners: readonly number[];
}

/** An echo through a delay gains the order of an equation in smoothness, and none at order 0. The march finds the jumps that outlast these. */
export function generationsOf({ equations, memory }: System): number {
  if (!memory?.delays.length) return SMOOTH_ENOUGH;
  const orders = equations.map(({ terms }) => Math.max(...terms.map(({ order }) => order)));
  return SMOOTH_ENOUGH / Math.max(1 / 8, Math.min(1, ...orders));
}

function prepareKernel(
  { kernel, singularity, window }: Convolution,
  tEnd: number,
  tolerance: number,
): PreparedKernel | PowerKernel {
  if (typeof kernel === 'number' && !window)
    return { order: 1 - singularity, factor: kernel * gamma(1 - singularity) };
  const [shortest, longest] = window ?? [0, tEnd];
  const rows = typeof kernel === 'object' ? kernel : undefined;
  const whole = (lag: number): number =>
    typeof kernel === 'function' ? kernel(lag) : rows ? recordAt(rows, lag) : (kernel as number);
  const stated =
    shortest > 0
      ? {
          kernel: (lag: number) => (lag < shortest ? 0 : whole(lag)),
          breakpoints: [shortest, ...(rows?.t ?? [])],
        }
      : { kernel: typeof kernel === 'function' ? kernel : whole, breakpoints: [], rows };
  return new PreparedKernel({ ...stated, singularity, tEnd: longest, unscaled: true }, tolerance);
}

/** Gives the memory for each y(0), which is the past wherever none is stated. Integrals share the work on a kernel. */
export function prepareMemory(
  terms: MemoryTerms,
  tEnd: number,
  tolerance: number,
): (initial: readonly number[]) => PreparedMemory {
  const echoes: Echo[] = [];
  const lags = new Set<number>();
  let reach = 0;
  const addMoving = (earlier?: OfTime): void => {
    if (!earlier) return;
    const moving = echoOfMoving(earlier, tEnd);
    echoes.push(moving.echo);
    reach = Math.max(reach, moving.reach);
  };
  for (const delay of terms.delays) {
    if (typeof delay !== 'number') addMoving((t) => t - delay(t));
    else {
      lags.add(delay);
      reach = Math.max(reach, delay);
    }
  }
  const known: [Convolution, PreparedKernel | PowerKernel][] = [];
  const integrals = terms.integrals.map((integral) => {
    if ('integrand' in integral) {
      [integral.from, integral.to].forEach(addMoving);
      return integral;
    }
    const twin = known.find(
      ([other]) =>
        other.kernel === integral.kernel &&
        other.singularity === integral.singularity &&
        String(other.window) === String(integral.window),
    );
    const kernel = twin?.[1] ?? prepareKernel(integral, tEnd, tolerance);
    if (!twin) known.push([integral, kernel]);
    for (const lag of [...('corners' in kernel ? kernel.corners : []), ...(integral.window ?? [])])
      lags.add(lag);
    return { ...integral, kernel };
  });
  echoes.push(...[...lags].filter((lag) => lag > 0).map(echoOfLag));
  const varying = terms.past.filter((own) => typeof own === 'function');
  const pieces = piecesBeforeStart(varying, reach);

  return (initial) => {
    const read = (t: number, out: Float64Array): Float64Array => {
      for (let i = 0; i < out.length; i++) {
        const own = terms.past[i] ?? initial[i];
        out[i] = typeof own === 'number' ? own : own(t);
      }
      return out;
    };
    const y = new Float64Array(initial.length);
    const corners = [...pieces.corners];
    const prepared = integrals.map((integral) => {
      if ('integrand' in integral) return integral;
      const signal = (s: number): number => integral.of(s, read(s, y));
      const before = piecesBeforeStart([signal], integral.window?.[1] ?? 0);
      corners.push(...before.corners);
      return { ...integral, before };
    });
    return { ...terms, integrals: prepared, before: { ...pieces, read }, echoes, corners };
  };
}
