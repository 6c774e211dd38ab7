// From the text of the inputs to what `solveField` takes.
import type { FieldBoundary, FieldValues } from 'volterra-qtt';
import { FieldStatements } from '../../src/text/field/statements.js';
import type { State } from '../state.js';
import { InputError } from './faults.js';
import { namedParameters, readEnd, readNumber, readParameters, type NamedValue } from './read.js';

const BOUNDARIES: readonly FieldBoundary[] = ['periodic', 'zero', 'insulated'];
const INTERVAL = /^\s*(\p{L})\s*=([^:]+):([^:]+)$/u;
const MOST_COORDINATES = 3;

/** From text such as "x = 0:1, y = 0:2*pi". */
function readDomain({ domain }: State): Record<string, number[]> {
  const parts = domain.split(/[,;](?=\s*\p{L}\s*=)/u).map((part) => INTERVAL.exec(part));
  const intervals = new Map<string, number[]>();
  for (const part of parts) {
    if (!part || parts.length > MOST_COORDINATES || intervals.has(part[1]))
      throw new InputError('domain', 'write one to three coordinates, as in x = 0:1, y = 0:2*pi');
    const [, name, ...ends] = part;
    const [from, to] = ends.map((end) => readNumber('domain', end));
    if (name === 't') throw new InputError('domain', 't is the time, which has its own input');
    if (to <= from) throw new InputError('domain', `${name} must end above its start`);
    intervals.set(name, [from, to]);
  }
  return Object.fromEntries(intervals);
}

interface FieldNames {
  readonly named: NamedValue[];
  readonly unknowns: readonly string[];
  readonly hints: ReadonlyMap<string, string>;
}

/** Undefined for equations that cannot be read; `solveField` then says why. */
export function fieldNames(state: State): FieldNames | undefined {
  const coordinates = Object.keys(readDomain(state));
  try {
    const statements = new FieldStatements(state.equations, coordinates, new Set());
    const { parameters, hints = new Map<string, string>() } = statements.names();
    const named = namedParameters(state, parameters, hints);
    return { named, unknowns: statements.unknowns, hints };
  } catch (error) {
    // This reader is bundled apart from the library, so its errors are of another class.
    if (error instanceof Error && error.name === 'VolterraError') return undefined;
    throw error;
  }
}

export function readField(state: State): FieldValues {
  const boundary = BOUNDARIES.find((kind) => kind === state.boundary);
  if (!boundary) throw new InputError('boundary', 'choose the walls from the list');
  const names = fieldNames(state);
  const parameters = names ? readParameters(names.named, names.hints) : {};
  return { domain: readDomain(state), boundary, parameters, tEnd: readEnd(state) };
}
