import { VolterraError } from 'volterra-qtt';
import { usageError } from '../errors.js';
import { checkRising, findGrid, resample, unevenTimes } from './grid.js';
import { MAX_LINES, readBytes } from './source.js';
import { readTable, type Table, type TableOptions } from './table.js';

export interface MeasurementOptions extends TableOptions {
  resample?: boolean;
  /** The number of steps that the caller needs. */
  steps?: number;
}

/** Values at the times start + j · step. */
export interface Measurements {
  readonly start: number;
  readonly step: number;
  readonly values: Float64Array;
  readonly timeName: string;
  readonly valueName: string;
  /** For the summary: what was read, and how. */
  readonly description: string;
}

export function onEvenGrid(
  { name, values, times }: Table,
  options: MeasurementOptions,
): Measurements {
  const intervals = values.length - 1;
  const { steps = intervals } = options;
  if (steps !== intervals && !options.resample) {
    throw usageError(
      `${values.length} rows make ${intervals} steps, not ${steps}; leave out --steps, or add --resample`,
    );
  }
  if (steps > MAX_LINES) throw usageError(`--resample makes at most ${MAX_LINES} steps`);
  if (times) checkRising(times);
  const grid = times ? findGrid(times) : { step: options.step ?? 1, rounded: false };
  if (times && !grid && !options.resample) throw unevenTimes(times);

  const kept = grid && steps === intervals;
  const places = times && !grid ? times.values : values.map((_, j) => j);
  const step = kept ? grid.step : ((grid?.step ?? 1) * (places[intervals] - places[0])) / steps;
  const how = kept ? (grid.rounded ? 'rounded times, ' : '') : 'resampled, ';
  return {
    start: times?.values[0] ?? 0,
    step,
    values: kept ? Float64Array.from(values) : resample(places, values, steps),
    timeName: times?.name ?? 't',
    valueName: name,
    description: `${values.length} rows of ${name}${times ? ` against ${times.name}` : ''}, ${how}step ${step}`,
  };
}

export async function readMeasurements(
  path: string,
  options: MeasurementOptions,
): Promise<Measurements> {
  const bytes = await readBytes(path);
  try {
    return onEvenGrid(readTable(bytes, options), options);
  } catch (cause) {
    if (!(cause instanceof VolterraError)) throw cause;
    const source = path === '-' ? 'standard input' : path;
    throw new VolterraError(cause.code, `${source}: ${cause.message}`, { cause });
  }
}
