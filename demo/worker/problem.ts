// From the text of the fields to a problem, and from an error to the field that caused it.
import {
  parseFormula,
  VolterraError,
  type ErrorCode,
  type Problem,
  type ToeplitzOptions,
} from 'volterra-qtt';
import type { Field, State } from '../state.js';

export interface Fault {
  readonly field: Field;
  readonly message: string;
}

export class FieldError extends Error {
  constructor(
    readonly field: Field,
    message: string,
  ) {
    super(message);
  }
}

const ENGINES = new Map<string, ToeplitzOptions>([
  ['auto', {}],
  ['cpu-full', { format: 'full', device: 'cpu' }],
  ['cpu-qtt', { format: 'qtt', device: 'cpu' }],
  ['gpu-full', { format: 'full', device: 'gpu' }],
]);

const LIKELY_CAUSE: Partial<Record<ErrorCode, Field>> = {
  RANK_LIMIT: 'forcing',
  NOT_CONVERGED: 'forcing',
  SIZE_LIMIT: 'steps',
};

export function faultOf(error: unknown): Fault {
  if (error instanceof FieldError) return { field: error.field, message: error.message };
  if (!(error instanceof VolterraError)) throw error;
  const message = error.message.replace(/^problems\[\d+\]: /, '');
  const named = /^(?:the )?(alpha|mass|y0|tEnd|steps|forcing)\b/.exec(message)?.[1] as
    Field | undefined;
  const likely = error.code.startsWith('GPU') ? 'engine' : LIKELY_CAUSE[error.code];
  return { field: named ?? likely ?? 'mass', message };
}

function readFormula(state: State, field: Field): number | ((t: number) => number) {
  try {
    const formula = parseFormula(state[field]);
    return /\bt\b/.test(state[field]) ? formula : formula(0);
  } catch (error) {
    throw new FieldError(field, (error as Error).message);
  }
}

export function readNumber(
  state: State,
  field: Field,
  expected = 'a finite number',
  allows: (value: number) => boolean = Number.isFinite,
): number {
  const value = readFormula(state, field);
  if (typeof value === 'number' && allows(value)) return value;
  throw new FieldError(field, `must be ${expected}`);
}

export function readOrder(state: State, field: Field): number {
  return readNumber(state, field, 'above 0 and below 2', (alpha) => alpha > 0 && alpha < 2);
}

export function readProblem(state: State, alpha: number): Problem {
  const y0 = readNumber(state, 'y0');
  return {
    alpha,
    mass: readNumber(state, 'mass'),
    forcing: readFormula(state, 'forcing'),
    y0: alpha > 1 ? [y0, 0] : y0,
    tEnd: readNumber(state, 'tEnd'),
  };
}

export function readEngine({ engine }: State): ToeplitzOptions {
  const options = ENGINES.get(engine);
  if (!options) throw new FieldError('engine', 'choose an engine from the list');
  return options;
}
