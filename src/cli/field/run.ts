// From a command line with --domain to the frames of its fields.
import {
  FieldError,
  solveField,
  type Field,
  type FieldInfo,
  type FieldValues,
  type TaskOptions,
  type TimeRecord,
} from 'volterra-qtt';
import { usageError } from '../errors.js';
import type { Result, Table } from '../job.js';
import { withTables } from '../solve/cases.js';
import type { SolveFlags } from '../solve/flags.js';
import { figureOf, titleOf } from '../solve/plot-flags.js';
import { endOf, keptTimes } from '../solve/rows.js';
import { deviceText, estimateText } from '../solve/summary.js';
import { inOrder } from './flags.js';
import { fieldPanels, sliceOf } from './panels.js';

const DEFAULT_FRAMES = 11;

/** --y0 gives starts that are the same everywhere: u=1, or u=1,0 with that of u_t. */
function initialOf({ y0 }: SolveFlags): FieldValues['initial'] {
  if (!y0) return undefined;
  const starts = [...y0].flatMap(([name, values]) =>
    values.map((value, k) => {
      if (typeof value !== 'number') throw usageError('--y0 must be real for a field');
      return [
        (name + "'".repeat(k)).replace(/'+$/, (primes) => `_${'t'.repeat(primes.length)}`),
        value,
      ] as const;
    }),
  );
  if (!y0.has('')) return Object.fromEntries(starts);
  if (starts.length === 1) return starts[0][1];
  throw usageError('--y0 must name the starts of a field, as in u=1,v=0 or u=1,u_t=0');
}

function cellsOf({ cells }: SolveFlags, coordinates: readonly string[]): number[] | undefined {
  const counts = cells && inOrder('--cells', cells, coordinates);
  if (!counts?.includes(undefined)) return counts as number[] | undefined;
  throw usageError(`--cells lacks a count for ${coordinates[counts.indexOf(undefined)]}`);
}

/** A row for each kept time and cell, with the last coordinate fastest. */
function tableOf(named: Record<string, Field>): Table {
  const fields = Object.values(named);
  const [{ times, axes, coordinates }] = fields;
  const cells = axes.reduce((count, { length }) => count * length, 1);
  return {
    names: ['t', ...coordinates, ...Object.keys(named)],
    count: times.length * cells,
    *rows() {
      for (const [index, time] of times.entries()) {
        const frames = fields.map((field) => field.frame(index));
        for (let cell = 0; cell < cells; cell++) {
          const row = [time];
          let stride = cells;
          for (const axis of axes)
            row.push(axis[Math.floor(cell / (stride /= axis.length)) % axis.length]);
          for (const frame of frames) row.push(frame[cell]);
          yield row;
        }
      }
    },
  };
}

function summaryOf(info: FieldInfo): string {
  const parts = [
    `${info.cells.join(' × ')} cells`,
    `device ${deviceText(info)}`,
    estimateText(info.error),
  ];
  return [...parts, ...(info.fallback ? [info.fallback] : [])].join(', ');
}

export async function runField(
  args: readonly string[],
  flags: SolveFlags,
  tables: ReadonlyMap<string, TimeRecord>,
  task: TaskOptions,
): Promise<Result> {
  const {
    domain = new Map<string, number[]>(),
    set = new Map(),
    tolerance,
    estimate,
    device,
    seed,
  } = flags;
  const [texts, tEnd] = [args.map((text) => text.trim()), endOf(flags)];
  if (texts.length === 0 || tEnd === undefined)
    throw usageError(`missing ${texts.length === 0 ? 'an equation' : '--t-end'}; see solve --help`);
  if (domain.size > 3)
    throw usageError(`--domain takes one to three coordinates; got ${domain.size}`);
  const coordinates = [...domain.keys()];
  const slice = sliceOf(flags);
  const values: FieldValues = {
    domain: Object.fromEntries(domain),
    boundary: (flags.boundary &&
      inOrder('--boundary', flags.boundary, coordinates)) as FieldValues['boundary'],
    initial: initialOf(flags),
    parameters: withTables(set, tables),
    tEnd,
  };
  const times = [...new Set(keptTimes(flags, tEnd, DEFAULT_FRAMES).sort())];
  const options = { times, cells: cellsOf(flags, coordinates), tolerance, estimate, device, seed };

  let unfinished: Result['unfinished'];
  const fields = await solveField(texts, values, { ...options, ...task }).catch((error) => {
    if (!(error instanceof FieldError) || Object.values(error.fields)[0].times.length === 0)
      throw error;
    unfinished = { error, kept: `the frames up to t = ${error.time}` };
    return error.fields;
  });
  const [{ info }] = Object.values(fields);
  const summary = summaryOf(info);
  return {
    table: tableOf(fields),
    summary,
    warnings: info.warnings,
    unfinished,
    figure: () =>
      figureOf(fieldPanels(fields, [...domain.values()], slice), flags, {
        title: titleOf(texts, set),
        note: unfinished ? `${summary}; unfinished, since ${unfinished.error.reason}` : summary,
        columns: domain.size === 1 ? 1 : 2,
      }),
  };
}
