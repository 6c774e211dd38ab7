import type { Members } from '../api/sweep/members.js';
import { runSweep } from '../api/sweep/run-sweep.js';
import type { SweepOptions, SweepResult } from '../api/sweep/types.js';
import { errorWithin, VolterraError } from '../base/errors.js';
import { checkKeys, shown, type Numbers } from '../base/validate.js';
import { checkEnd } from '../problems/forcing.js';
import { checkLists } from '../problems/sweep.js';
import { entriesOf } from './parameters.js';
import { Equations } from './parse-equations.js';
import { solveParsed } from './solve-equations.js';
import { gpuMembers } from './sweep-system.js';
import type { EquationValues } from './types.js';

/**
 * What a sweep needs besides its text.
 *
 * @example
 * ```ts
 * import type { SweepValues } from 'volterra-qtt';
 * const values: SweepValues = { y0: 1, tEnd: 10, sweep: { a: [0.5, 0.9], k: [1, 2] } };
 * ```
 */
export interface SweepValues extends EquationValues {
  /** Lists of one length. Member j takes entry j of each, in place of any value in `parameters`. */
  readonly sweep: Readonly<Record<string, Numbers>>;
}

function checkSwept(equations: Equations, name: string): void {
  if (equations.parameters.includes(name) || name === 'e' || name === 'pi') return;
  const isUnknown = equations.unknowns.includes(name);
  const what = isUnknown
    ? `an unknown; sweep a parameter in a condition such as ${name}(0) = c`
    : 'no parameter of the equations';
  throw new VolterraError('INVALID_ARGUMENT', `sweep names "${name}", which is ${what}`, {
    option: 'sweep',
  });
}

/** The members with the least and the largest value of a list. */
function extremesOf(list: Float64Array): number[] {
  let [least, largest] = [0, 0];
  list.forEach((value, j) => {
    if (value < list[least]) least = j;
    if (value > list[largest]) largest = j;
  });
  return [least, largest];
}

function membersOf(texts: unknown, given: SweepValues): Members {
  checkKeys('the problem', given, ['sweep', 'y0', 'tEnd', 'parameters', 'past', 'breakpoints']);
  const { sweep, ...shared } = given;
  const lists = checkLists(sweep);
  const fixed = entriesOf('parameters', shared.parameters === undefined ? {} : shared.parameters);
  const equations = new Equations(texts, [...fixed.keys(), ...lists.keys()], true);
  for (const name of lists.keys()) checkSwept(equations, name);
  const sweptBy = (member: number): [string, number][] =>
    Array.from(lists, ([name, list]) => [name, list[member]]);
  const valuesOf = (member: number): EquationValues => ({
    ...shared,
    parameters: Object.fromEntries([...fixed, ...sweptBy(member)]) as EquationValues['parameters'],
  });
  const label = (member: number): string =>
    `member ${member} (${sweptBy(member)
      .map(([name, value]) => `${name} = ${shown(value)}`)
      .join(', ')})`;

  // Bad input, such as an order out of range, shows at the ends of a list, before any work is done.
  const tried = [...new Set([...lists.values()].flatMap(extremesOf))];
  const faults: [number, VolterraError][] = [];
  let names: readonly string[] = [];
  for (const member of tried) {
    try {
      names = equations.problemFor(valuesOf(member), true).outputs;
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      faults.push([member, error]);
    }
  }
  if (faults.length > 0) {
    const [[member, error]] = faults;
    throw faults.length === tried.length ? error : errorWithin(`${label(member)}: `, error);
  }

  let forGpu: Members['forGpu'] | undefined;
  return {
    count: [...lists.values()][0].length,
    tEnd: checkEnd(shared.tEnd),
    names,
    label,
    async solve(member, tEnd, options) {
      const breakpoints = Array.from(shared.breakpoints ?? []).filter((t) => t <= tEnd);
      const values = { ...valuesOf(member), tEnd, breakpoints };
      return Object.values(await solveParsed(equations, values, options));
    },
    forGpu: (member) => (forGpu ??= gpuMembers(equations, valuesOf, lists))(member),
  };
}

/**
 * Solves typed equations for many values of their parameters: on a GPU with one thread for each
 * member, and on the adaptive solver for whatever that cannot take. Orders, and initial values in
 * conditions, may be parameters too. A member that fails spoils no other.
 *
 * @example
 * ```ts
 * import { solveSweep } from 'volterra-qtt';
 * const { values, peaks, errors } = await solveSweep(
 *   ['D^0.9 x = 1 - (b + 1)*x + x^2*y', 'D^0.9 y = b*x - x^2*y'],
 *   { y0: { x: 1.2, y: 2.8 }, tEnd: 30, sweep: { b: [2.5, 3] } },
 *   { peaks: { of: 'x', from: 15, count: 2 } },
 * );
 * console.log(values.x, peaks, errors);
 * ```
 */
export async function solveSweep(
  texts: string | readonly string[],
  values: SweepValues,
  options: SweepOptions = {},
): Promise<SweepResult> {
  return runSweep(membersOf(texts, values), options);
}
