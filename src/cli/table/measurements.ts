import { usageError } from '../errors.js';
import { readRecord, type RecordFlags } from './record.js';
import type { ReportFlags } from './report.js';

export type MeasurementOptions = RecordFlags & ReportFlags;

/** Values at the times start + j · step. */
export interface Measurements {
  readonly start: number;
  readonly step: number;
  readonly values: Float64Array;
  readonly timeName: string;
  readonly valueName: string;
  readonly description: string;
}

export async function readMeasurements(
  path: string,
  options: MeasurementOptions,
): Promise<Measurements> {
  const { t, y, step, ...names } = await readRecord(path, options);
  if (step === undefined) throw usageError(`${path}: the times are uneven`);
  return { ...names, start: t[0], step, values: y };
}
