import { Option } from 'commander';
import { parseSize } from '../../formula/size.js';
import { readAssignments, readValues } from '../assignments.js';
import { quoted, usageError } from '../errors.js';
import { valueOption } from '../flags.js';

export interface Sweep {
  readonly name: string;
  readonly values: readonly number[];
}

export interface SweepFlags {
  /** One parameter, or the two of a plane. */
  sweep?: readonly Sweep[];
  peaks?: string;
  peakCount?: number;
}

const MAX_MEMBERS = 2 ** 22;

export function memberCount(sweeps: readonly Sweep[]): number {
  return sweeps.reduce((count, { values }) => count * values.length, 1);
}

/** The value of each parameter. Members take every combination, with the last parameter fastest. */
export function sweptValues(sweeps: readonly Sweep[], member: number): number[] {
  return sweeps.map(
    ({ values }, k) =>
      values[Math.floor(member / memberCount(sweeps.slice(k + 1))) % values.length],
  );
}

function readSweeps(text: string, earlier: readonly Sweep[] = []): Sweep[] {
  const added = [...readAssignments('--sweep', text)].map(([name, items]) => {
    if (name !== '') return { name, values: readValues('--sweep', items) };
    throw usageError(
      `--sweep takes a parameter and its values, as in a=0.5,0.9 or a=0.2:0.1:0.9; got ${quoted(text)}`,
    );
  });
  const sweeps = [...earlier, ...added];
  if (sweeps.length > 2) throw usageError('--sweep takes one parameter, or two for a plane');
  if (sweeps[0].name === sweeps[1]?.name) throw usageError(`--sweep gives ${sweeps[0].name} twice`);
  const count = memberCount(sweeps);
  if (count <= MAX_MEMBERS) return sweeps;
  throw usageError(`--sweep takes at most ${MAX_MEMBERS} members; got ${count}`);
}

export function sweepOptions(): Option[] {
  return [
    new Option(
      '--sweep <name=values>',
      'solve for each value of a parameter, as in a=0.5,0.9 or a=0.2:0.1:0.9; given twice, for each pair of a plane',
    ).argParser<Sweep[]>(readSweeps),
    new Option(
      '--peaks <unknown>',
      "write each member's local maxima after the time --from, and plot them as a bifurcation diagram",
    ),
    valueOption('--peak-count <count>', 'keep the last so many of them (default: 32)', parseSize),
  ];
}
