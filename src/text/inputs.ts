// Parameters that are functions or records, as operations in an expression.
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { guardFunction, shown } from '../base/validate.js';
import {
  isOperation,
  isSame,
  partsOf,
  replacing,
  TIME,
  type Expression,
  type Operation,
  type Variable,
} from '../formula/expression.js';
import { functionOfTime } from '../formula/program.js';
import { recordAsFunction, recordAt, type CheckedRecord } from '../problems/record.js';
import { affineForm, constantForm } from './linear-form.js';

export interface Input extends Operation {
  /** The rows of a record, and how a message names it. */
  readonly record?: CheckedRecord & { readonly label: string };
  /** A caller's function as an operation on several arguments, as in K(t, s). */
  readonly withArguments?: (count: number) => Operation;
}

/** A time that is worked out, such as t - s, may pass the end of a record by this share of its span. */
const SLACK = 1e-9;

export function isInput(expression: Expression): expression is Input {
  return isOperation(expression) && expression.operator === '';
}

function ofTime(apply: Operation['apply'], count = 1): Operation {
  return { operator: '', apply, operands: Array<Expression>(count).fill(TIME), known: true };
}

export function functionInput(title: string, f: (...values: number[]) => number): Input {
  const guarded = guardFunction(title, 't', f);
  const withArguments = (count: number): Operation => {
    let others: number[] = [];
    const ofFirst = guardFunction(title, 'the first argument', (x: number) => f(x, ...others));
    return ofTime((...values) => {
      others = values.slice(1, count);
      return ofFirst(values[0]);
    }, count);
  };
  return { ...ofTime((t) => guarded(t)), withArguments };
}

export function recordInput(label: string, record: CheckedRecord): Input {
  const [first, last] = [record.t[0], record.t[record.t.length - 1]];
  const slack = SLACK * (last - first);
  const apply = (time: number): number => {
    if (!(time < first - slack || time > last + slack)) return recordAt(record, time);
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `${label} is read at ${shown(time)}, but its rows run from ${first} to ${last}`,
      { cures: [advise('add rows that reach that far')] },
    );
  };
  return { ...ofTime(apply), record: { ...record, label } };
}

/** The slopes of a record's lines, as a record that jumps at each row. */
export function slopeInput({ t, y, label }: NonNullable<Input['record']>): Input {
  const rows = { t: [] as number[], y: [] as number[] };
  for (let j = 1; j < t.length; j++) {
    if (t[j] === t[j - 1]) continue;
    const slope = (y[j] - y[j - 1]) / (t[j] - t[j - 1]);
    rows.t.push(t[j - 1], t[j]);
    rows.y.push(slope, slope);
  }
  return recordInput(label, { t: Float64Array.from(rows.t), y: Float64Array.from(rows.y) });
}

/** The times at which the expressions pass a corner of a record that is read at a·t + b. */
export function cornersOf(expressions: readonly Expression[]): number[] {
  return partsOf(expressions).flatMap((part) => {
    const record = isInput(part) && part.record;
    const time = record && affineForm(part.operands[0], [TIME]);
    if (!time || time[0] === 0) return [];
    return recordAsFunction(record).breakpoints.map((corner) => (corner - time[1]) / time[0]);
  });
}

/** A multiple of one record, plus a constant, is again a record: solvers take that exactly. */
export function asRecord(expression: Expression): CheckedRecord | undefined {
  const input = partsOf([expression]).find((part) => isInput(part) && part.record) as
    Input | undefined;
  if (!input?.record || input.operands[0] !== TIME) return undefined;
  const variable: Variable = { name: '', order: 0 };
  const form = constantForm(
    replacing((part) => (isSame(part, input) ? variable : undefined))(expression),
  );
  if (typeof form?.rest !== 'number') return undefined;
  const [scale, shift] = [form.terms.get(variable) ?? 0, form.rest];
  return { t: input.record.t, y: input.record.y.map((value) => scale * value + shift) };
}

/** Solvers have quicker ways with a number. */
export function functionOrNumber(expression: Expression): number | ((t: number) => number) {
  return typeof expression === 'number' ? expression + 0 : functionOfTime(expression);
}
