// A bifurcation diagram or a parameter plane, as a problem of `solveSweep`.
import type { State } from '../state.js';
import { chosenOf, Statement, type Values } from './read.js';
import { checkVaried, readRange, variedNames } from './sweep.js';

export interface DiagramAxis {
  readonly name: string;
  readonly values: readonly number[];
}

export interface DiagramProblem {
  readonly axes: readonly DiagramAxis[];
  readonly unknown: string;
  readonly equations: string;
  readonly values: Values;
  /** For each axis, the parameter of `equations` that it varies. */
  readonly parameters: readonly string[];
}

/** The members are the points of the axes, the first axis fastest. */
export function pointOf(axes: readonly DiagramAxis[], member: number): number[] {
  return axes.map(
    ({ values }, k) => values[Math.floor(member / values.length ** k) % values.length],
  );
}

export function readDiagram(state: State, count: number): DiagramProblem {
  const names = variedNames(state);
  const axes = names.map((name, k) => ({
    name,
    values: readRange(state, k === 0 ? 'sweep' : 'second', count),
  }));
  // The highest order takes the most initial values.
  const atTop = (equations: string, varied: readonly string[]): Statement =>
    varied.reduce(
      (statement, name, k) => statement.with(name, axes[k].values[count - 1]),
      new Statement({ ...state, equations }),
    );
  checkVaried(atTop(state.equations, names), names);

  // Only parameters can be swept, so an initial value becomes one by a condition such as y(0) = start_0.
  let prefix = 'start_';
  while (state.equations.includes(prefix)) prefix += '_';
  const parameters = names.map((name, k) => (name.endsWith('(0)') ? prefix + k : name));
  const conditions = names.flatMap((name, k) =>
    name === parameters[k] ? [] : `${name} = ${parameters[k]}`,
  );
  const equations = [state.equations, ...conditions].join('\n');
  const statement = atTop(equations, parameters);
  const unknown = chosenOf(statement.solutionNames(), state.drawn);
  return { axes, unknown, equations, values: statement.values(), parameters };
}
