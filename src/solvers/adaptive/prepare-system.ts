// Completes a system for the march: y(0) of the unknowns that have no derivative, and the echoes among the breakpoints.
import { allFinite, maxAbs } from '../../base/arrays.js';
import { advise, noted, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { findRoot } from '../../math/find-root.js';
import { basisOf } from '../../math/radau-basis.js';
import { withEchoes } from '../../memory/echoes.js';
import type { OfTime, System } from '../../problems/system.js';
import { generationsOf, prepareMemory, type PreparedMemory } from './prepare-memory.js';
import { SystemMemory } from './system-memory.js';

/** The width of an interval over which nothing happens. */
const INSTANT = 2 ** -1000;
/** Where rhs has no value at t = 0, as sin(t) / t has none, its limit is read at these shares of tEnd. */
const NEAR_ZERO = [1e-15, 1e-30, 1e-45];

/** The coefficient of y itself, if that is the highest order. */
function weightOf({ terms }: System['equations'][number]): number | undefined {
  if (terms.some(({ order }) => order > 0)) return undefined;
  return terms.find(({ order }) => order === 0)?.coefficient;
}

/** All unknowns at the tiny time t, from a guess. Undefined if rhs is not finite near that. */
function startAt(
  t: number,
  system: System,
  prepared: PreparedMemory | undefined,
  guess: readonly number[],
): number[] | undefined {
  const free = system.equations.flatMap((equation, i) => {
    const weight = weightOf(equation);
    return weight === undefined ? [] : [{ i, weight }];
  });
  const scheme = { basis: basisOf(12), perOctave: 3, tolerance: 1e-14 };
  const { size, nodes } = scheme.basis;
  const width = Math.max(t, INSTANT);
  const [y, rates, values] = [
    Float64Array.from(guess),
    Float64Array.from(guess),
    new Float64Array(guess.length * size),
  ];
  const memory = prepared && new SystemMemory(system, prepared, scheme);
  memory?.begin({ origin: 0, offset: 0, width, times: nodes.map((node) => node * width) }, values);
  const residual = (x: Float64Array, out: Float64Array): void => {
    free.forEach(({ i }, k) => (y[i] = x[k]));
    y.forEach((value, i) => values.fill(value, i * size, (i + 1) * size));
    memory?.update();
    memory?.selectNode(size - 1);
    system.rhs(t, y, rates);
    free.forEach(({ i, weight }, k) => (out[k] = x[k] - rates[i] / weight));
  };
  const x = Float64Array.from(free, ({ i }) => guess[i]);
  const outcome = findRoot(residual, x);
  if (outcome === 'not finite' || !allFinite(x)) return undefined;
  if (outcome === 'not converged') throw noStart('has no solution there, or none near the guess');
  free.forEach(({ i }, k) => (y[i] = Math.abs(x[k]) < 1e-250 ? 0 : x[k]));
  return Array.from(y);
}

function noStart(cause: string): VolterraError {
  return new VolterraError(
    'NOT_CONVERGED',
    `an equation with no derivative sets its unknown at t = 0, but ${cause}`,
    {
      cures: [
        noted(set('y0'), ' as a guess of that value'),
        advise('solve for the unknown minus its singular part'),
      ],
    },
  );
}

function startOf(
  system: System,
  prepared: PreparedMemory | undefined,
  guess: readonly number[],
): number[] {
  const exact = startAt(0, system, prepared, guess);
  if (exact) return exact;
  const [a, b, c] = NEAR_ZERO.map((share) => startAt(share * system.tEnd, system, prepared, guess));
  if (!a || !b || !c) throw noStart('its right side is not finite there');
  const slack = 1e-13 * maxAbs(c);
  if (c.every((value, i) => Math.abs(value - b[i]) <= Math.abs(b[i] - a[i]) / 2 + slack)) return c;
  throw noStart('its solution has no limit there');
}

/** Whether the past of an unknown with no derivative is left to be y(0), and may be read. */
function readsOwnStart({ equations, memory }: System): boolean {
  const reachesBack =
    !!memory?.delays.length ||
    !!memory?.integrals.some((own) => ('kernel' in own ? own.window : (own.from ?? own.to)));
  return (
    reachesBack &&
    equations.some((own, i) => weightOf(own) !== undefined && memory?.past[i] === undefined)
  );
}

/** The y(0) that follows from itself as the past. */
function consistentStart(
  system: System,
  memoryFrom: (initial: readonly number[]) => PreparedMemory,
  guess: readonly number[],
): number[] {
  const following = (past: readonly number[]): number[] => startOf(system, memoryFrom(past), past);
  const x = Float64Array.from(following(guess));
  const outcome = findRoot(
    (past, out) => following([...past]).forEach((value, i) => (out[i] = past[i] - value)),
    x,
  );
  if (outcome === 'found') return following([...x]);
  const reason =
    'an equation with no derivative reads its unknown before t = 0, and no constant past leads to itself';
  throw new VolterraError('INVALID_ARGUMENT', reason, { cures: [set('past')] });
}

/** The integrands and moving delays as functions of time alone, with y held, in which to look for pulses. */
export function partsInTime({ equations, memory }: System): OfTime[] {
  const y = Float64Array.from(equations, ({ initial }) => initial[0] || 1);
  const parts = (memory?.integrals ?? []).map((own): OfTime => {
    if ('kernel' in own) return (s) => own.of(s, y);
    return (t) => own.integrand(t, t * (1 - 2 ** -12), y);
  });
  return [...parts, ...(memory?.delays ?? []).filter((own) => typeof own === 'function')];
}

export function prepareSystem(
  stated: System,
  tolerance: number,
): { system: System; memory?: PreparedMemory } {
  const { equations, tEnd, breakpoints = [] } = stated;
  const memoryFrom = stated.memory && prepareMemory(stated.memory, tEnd, tolerance);
  const guess = equations.map(({ initial }) => initial[0] ?? 0);
  let memory = memoryFrom?.(guess);
  let system = stated;
  if (equations.some((equation) => weightOf(equation) !== undefined)) {
    const start =
      readsOwnStart(stated) && memoryFrom
        ? consistentStart(stated, memoryFrom, guess)
        : startOf(stated, memory, guess);
    memory = memoryFrom?.(start);
    const started = equations.map((own, i) => ({
      ...own,
      initial: [start[i], ...own.initial.slice(1)],
    }));
    system = { ...stated, equations: started };
  }
  if (!memory) return { system };
  const all = withEchoes(
    [0, ...breakpoints],
    memory.corners,
    memory.echoes,
    generationsOf(stated),
    tEnd,
  );
  return { system: { ...system, breakpoints: all }, memory };
}
