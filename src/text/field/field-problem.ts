// From the text and the values of `solveField` to a problem.
import { advise, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { seededRandom } from '../../base/random.js';
import { checkKeys, isArrayOfAnyKind } from '../../base/validate.js';
import type { Warning } from '../../base/warnings.js';
import { difference, product, quotient } from '../../formula/algebra.js';
import { isSame, type Expression } from '../../formula/expression.js';
import { failAt } from '../../formula/interpret.js';
import {
  isSpatial,
  variablesWithin,
  wallData,
  type Coordinate,
  type FieldProblem,
  type FieldUnknown,
  type Start,
} from '../../problems/field.js';
import {
  cellsOfArray,
  checkBoundaries,
  checkCells,
  checkDomain,
  checkStart,
  noiseCells,
} from '../../problems/field-values.js';
import { checkEnd } from '../../problems/forcing.js';
import { sampleOnCells } from '../../solvers/field/space/grid.js';
import { breakpointsOf } from '../breakpoints.js';
import type { Equation } from '../equation-syntax.js';
import { cornersOf } from '../inputs.js';
import { linearForm } from '../linear-form.js';
import { listed } from '../names.js';
import { bindParameters, entriesOf } from '../parameters.js';
import { Conditions, type StatedStart } from './conditions.js';
import { FieldReader } from './reader.js';
import { FieldStatements } from './statements.js';
import { wallsOf } from './walls.js';

type Evolution = Pick<FieldUnknown, 'name' | 'timeOrder' | 'lowerOrders' | 'rate'>;

const MAX_UNKNOWNS = 32;

function evolutionOf({ source, left, right }: Equation, reader: FieldReader): Evolution {
  const fail = failAt(source, Math.max(0, source.text.search(/\S/)));
  const residual = difference(reader.read(left, source), reader.read(right, source));
  const form =
    linearForm(residual, ({ order }) => order > 0) ??
    fail('the equation is not linear in its derivatives in time');
  const [highest, ...lower] = [...form.terms].sort(([a], [b]) => b.order - a.order);
  if (!highest)
    return fail(
      'the equation has no derivative in time',
      'give it one, or write it as name = formula, to define a name',
    );
  const [{ name, order: timeOrder }, leading] = highest;
  const lowerOrders = lower.map(([variable, factor]) => {
    if (variable.name !== name)
      fail(
        `the equation has derivatives in time of both ${name} and ${variable.name}`,
        'put the right side of one equation into the other',
      );
    const coefficient = isSame(factor, leading) ? 1 : quotient(factor, leading);
    return typeof coefficient === 'number'
      ? { order: variable.order, coefficient }
      : fail('several derivatives in time need constant coefficients');
  });
  return { name, timeOrder, lowerOrders, rate: quotient(product(-1, form.rest), leading) };
}

function evolutionsOf({ equations, unknowns }: FieldStatements, reader: FieldReader): Evolution[] {
  if (unknowns.length > MAX_UNKNOWNS)
    throw new VolterraError('SIZE_LIMIT', `a field may have at most ${MAX_UNKNOWNS} unknowns`);
  const all = equations.map((equation) => evolutionOf(equation, reader));
  return unknowns.map((name) => {
    const own = all.filter((evolution) => evolution.name === name);
    if (own.length === 1) return own[0];
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `${name} has ${own.length} equations with its derivative in time, and needs one`,
    );
  });
}

/** `initial` by the keys u and u_t. One unknown may go without its name. */
function initialOf(initial: unknown, unknowns: readonly string[]): Map<string, unknown> {
  if (initial === undefined) return new Map();
  const isBare =
    unknowns.length === 1 && (typeof initial !== 'object' || isArrayOfAnyKind(initial));
  return isBare ? new Map([[unknowns[0], initial]]) : entriesOf('initial', initial);
}

function keysOfStarts({ name, timeOrder }: Evolution): string[] {
  return timeOrder > 1 ? [name, `${name}_t`] : [name];
}

function checkStartKeys(
  stated: readonly StatedStart[],
  initial: ReadonlyMap<string, unknown>,
  keys: readonly string[],
  names: readonly string[],
): void {
  for (const start of stated) {
    const { key, fail } = start;
    if (!keys.includes(key)) fail(`${key} takes a start only at an order above 1`);
    if (initial.has(key) || stated.find((other) => other.key === key) !== start)
      fail(`${key} has a start already`);
  }
  const stray = [...initial.keys()].find((key) => !keys.includes(key));
  if (stray !== undefined)
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `initial names "${stray}", but the starts are those of ${listed(keys)}`,
      { option: 'initial' },
    );
  const missing = keys.find(
    (key) => !initial.has(key) && !stated.some((start) => start.key === key),
  );
  if (missing === undefined) return;
  throw new VolterraError('INVALID_ARGUMENT', `${missing} has no start`, {
    option: 'initial',
    cures: [advise(`write ${missing}(${names.join(', ')}, 0) = …`), set('initial')],
  });
}

function breakpointsIn(unknowns: readonly FieldUnknown[], tEnd: number): number[] {
  const stated = unknowns.flatMap((unknown) => [unknown.rate, ...wallData(unknown)]);
  const all = [
    ...stated,
    ...variablesWithin(...stated)
      .filter(isSpatial)
      .map(({ operand }) => operand),
  ];
  return breakpointsOf(all, cornersOf(all), tEnd);
}

export function fieldProblem(
  texts: unknown,
  values: unknown,
  options: { readonly cells?: unknown; readonly seed: number },
): { problem: FieldProblem; warnings: Warning[] } {
  checkKeys('the problem', values, ['domain', 'boundary', 'initial', 'parameters', 'tEnd']);
  const given = values as Record<string, unknown>;
  const [box, tEnd] = [checkDomain(given.domain), checkEnd(given.tEnd)];
  const names = box.map(({ name }) => name);
  const boundaries = checkBoundaries(given.boundary, names);
  const valued = new Set(entriesOf('parameters', given.parameters ?? {}).keys());
  const statements = new FieldStatements(texts, names, valued);
  const walled = statements.walledAxes();
  const coordinates = box.map((one, axis): Coordinate => ({
    ...one,
    periodic: boundaries[axis] === 'periodic' && !walled.has(axis),
  }));
  const reader = new FieldReader(
    statements,
    coordinates,
    bindParameters(given.parameters, statements.names(), tEnd).values,
  );
  const evolutions = evolutionsOf(statements, reader);
  const conditions = new Conditions(statements, reader, coordinates, seededRandom(options.seed));

  const initial = initialOf(given.initial, statements.unknowns);
  checkStartKeys(conditions.starts, initial, evolutions.flatMap(keysOfStarts), names);
  const array = [...initial].find(([, value]) => isArrayOfAnyKind(value));
  const wanted =
    options.cells ??
    (array && cellsOfArray(`initial.${array[0]}`, array[1] as ArrayLike<unknown>, names.length)) ??
    (conditions.starts.some(({ isNoisy }) => isNoisy) ? noiseCells(names.length) : undefined);
  const cells = wanted === undefined ? undefined : checkCells(wanted, names, evolutions.length);
  const startOf = (key: string): Start => {
    const stated = conditions.starts.find((start) => start.key === key);
    if (!stated) return checkStart(`initial.${key}`, initial.get(key), coordinates, cells);
    if (!stated.isNoisy) return stated.value;
    const table = sampleOnCells(stated.value, coordinates, cells as number[]);
    return table.every(Number.isFinite)
      ? table
      : stated.fail('the start is not finite in every cell');
  };

  const warnings: Warning[] = [];
  const rates: Expression[] = evolutions.map(({ rate }) => rate);
  const facts = {
    coordinates,
    boundaries,
    unknowns: reader.unknowns,
    rates,
    stated: conditions.walls,
    warnings,
  };
  // Expressions know an unknown by its identity, so each variable itself becomes the unknown.
  const unknowns = reader.unknowns.map((variable, k) =>
    Object.assign(variable, evolutions[k], {
      starts: keysOfStarts(evolutions[k]).map(startOf),
      walls: wallsOf(facts, k),
    }),
  );
  return {
    problem: { coordinates, unknowns, tEnd, breakpoints: breakpointsIn(unknowns, tEnd), cells },
    warnings,
  };
}
