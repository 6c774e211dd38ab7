// The speed and memory targets: what a row is, and how rows are run.
import { VolterraError } from 'volterra-qtt';
import { WrongResult } from './checks.js';
import type { Setting } from './run.js';
import { threeDigits } from './text.js';
import { interleave, median, repeat, WARM_UPS, type Trial } from './timing.js';

export interface Measurement {
  readonly value: number;
  readonly detail: string;
}

export interface Target {
  readonly name: string;
  readonly unit: string;
  /** Without one, the row is only reported. */
  readonly limit?: number;
  /** The limit itself is a miss. */
  readonly strict?: boolean;
  measure(): Promise<Measurement>;
}

export interface Row {
  readonly name: string;
  readonly measured: number | null;
  readonly unit: string;
  readonly target: string;
  readonly verdict: 'met' | 'NOT MET' | 'reported' | 'not measured' | 'FAILED';
  readonly detail: string;
}

export interface TargetReport extends Setting {
  readonly rows: readonly Row[];
}

/** Something that a measurement needs is not on this machine. */
export class Unavailable extends Error {}

const ROUNDS = 5;
const [MOST_WARM_UPS, WARM_UP_MS] = [500, 250];

export async function warmUp(trial: Trial): Promise<void> {
  await repeat(trial, 1, MOST_WARM_UPS, WARM_UP_MS);
  // Work of some tens of milliseconds has had too few runs for V8's optimising tier.
  await repeat(trial, 0, WARM_UPS, 3 * WARM_UP_MS);
}

/** The median, over interleaved rounds, of our time over theirs. */
export async function ratio(ours: Trial, theirs: Trial, rounds = ROUNDS): Promise<Measurement> {
  for (const trial of [ours, theirs]) await warmUp(trial);
  return ratioOfWarm(ours, theirs, rounds);
}

export async function ratioOfWarm(
  ours: Trial,
  theirs: Trial,
  rounds: number,
): Promise<Measurement> {
  const [a, b] = await interleave([ours, theirs], rounds);
  const ratios = a.map((ms, round) => ms / b[round]);
  const [ourMs, theirMs, least, most] = [
    median(a),
    median(b),
    Math.min(...ratios),
    Math.max(...ratios),
  ].map(threeDigits);
  return {
    value: median(ratios),
    detail: `${ourMs} ms against ${theirMs} ms; rounds ${least}-${most}`,
  };
}

/** The geometric mean of some ratios. */
export function meanOf(name: string, limit: number, problems: readonly Target[]): Target {
  return {
    name,
    unit: problems[0].unit,
    limit,
    async measure() {
      const ratios: number[] = [];
      for (const { measure } of problems) ratios.push((await measure()).value);
      const value = ratios.reduce((product, factor) => product * factor) ** (1 / ratios.length);
      const range = [Math.min(...ratios), Math.max(...ratios)].map(threeDigits).join(' to ');
      return { value, detail: `geometric mean of ${ratios.length} problems, from ${range}` };
    },
  };
}

async function rowOf({ name, unit, limit, strict, measure }: Target): Promise<Row> {
  const row = { name, unit, target: limit === undefined ? '-' : `${strict ? '<' : '<='} ${limit}` };
  try {
    const { value, detail } = await measure();
    if (limit === undefined) return { ...row, measured: value, verdict: 'reported', detail };
    const met = strict ? value < limit : value <= limit;
    return { ...row, measured: value, verdict: met ? 'met' : 'NOT MET', detail };
  } catch (error) {
    const failed = error instanceof WrongResult || error instanceof VolterraError;
    if (!failed && !(error instanceof Unavailable)) throw error;
    const verdict = failed ? 'FAILED' : 'not measured';
    return { ...row, measured: null, verdict, detail: error.message };
  }
}

/** `only` is a regular expression for the names of the rows. */
export async function runTargets(
  targets: readonly Target[],
  only: string,
  onRow: (row: Row) => void,
): Promise<Row[]> {
  const chosen = targets.filter(({ name }) => new RegExp(only).test(name));
  if (chosen.length === 0) {
    const names = targets.map(({ name }) => name).join(', ');
    throw new Error(`--only matches no row; the rows are ${names}`);
  }
  const rows: Row[] = [];
  for (const target of chosen) {
    const row = await rowOf(target);
    onRow(row);
    rows.push(row);
  }
  return rows;
}
