import type { TaskOptions } from 'volterra-qtt';
import { renderFigure, type Figure } from '../plot/figure.js';
import { fileError, usageError } from './errors.js';
import { checkWritable, isSameFile, partialPath, replaceFile } from './files.js';
import { inCommandWords, printWarning, type Remark } from './messages.js';
import { printLine, ProgressBar } from './progress.js';

export interface OutputFlags {
  out?: string;
  plot?: string;
  quiet?: boolean;
}

export interface Column {
  /** Written as it is, so it holds no comma, quote or line break. */
  readonly name: string;
  readonly values: Float64Array;
}

interface TimeSeries {
  readonly t: Float64Array;
  /** The one column y, or several with their names. */
  readonly y: Float64Array | readonly Column[];
}

/** Its rows are made while they are written, since a field has millions. */
export interface Table {
  readonly names: readonly string[];
  readonly count: number;
  rows(): Iterable<number[]>;
}

interface Remarks {
  readonly summary: string;
  /** For standard output in place of the CSV, which then goes only to --out. */
  readonly report?: string;
  /** Shown even with --quiet. */
  readonly warnings?: readonly Remark[];
  /** Why the result ends early, and what it holds, as in "the frames up to t = 2". */
  readonly unfinished?: { readonly error: Remark; readonly kept: string };
  figure(): Figure;
}

export type Result = Remarks & (TimeSeries | { readonly table: Table });

const CELLS_A_CHUNK = 2 ** 13;
const EXIT_CODES = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 };

/** start + j · step, without the round-off that would print 0.3 as 0.30000000000000004. */
export function gridTimes(start: number, step: number, count: number): Float64Array {
  const peak = Math.max(Math.abs(start), Math.abs(start + (count - 1) * step));
  const scale = Number(`1e${14 - Math.floor(Math.log10(peak))}`);
  const isTidy = (value: number): boolean => Math.round(value * scale) / scale === value;
  const tidy = scale >= 1 && scale <= 1e22 && isTidy(start) && isTidy(step);
  const times = new Float64Array(count);
  for (let j = 0; j < count; j++)
    times[j] = tidy ? Math.round((start + j * step) * scale) / scale : start + j * step;
  return times;
}

function tableOf(result: Result): Table {
  if ('table' in result) return result.table;
  const { t, y } = result;
  const columns = y instanceof Float64Array ? [{ name: 'y', values: y }] : y;
  return {
    names: ['t', ...columns.map(({ name }) => name)],
    count: t.length,
    *rows() {
      for (let j = 0; j < t.length; j++) {
        const row = [t[j]];
        for (const { values } of columns) row.push(values[j]);
        yield row;
      }
    },
  };
}

function csvLines(rows: readonly number[][]): string {
  // JSON writes numbers three times as fast as `join`, but has null for those that are not finite.
  const json = JSON.stringify(rows).slice(2, -2);
  return `${json.includes('null') ? rows.join('\n') : json.replaceAll('],[', '\n')}\n`;
}

function* csv(result: Result, onProgress?: (fraction: number) => void): Generator<string> {
  const { names, count, rows } = tableOf(result);
  yield `${names.join()}\n`;
  let chunk: number[][] = [];
  let done = 0;
  for (const row of rows()) {
    if (chunk.push(row) * names.length < CELLS_A_CHUNK) continue;
    onProgress?.((done += chunk.length) / count);
    yield csvLines(chunk);
    chunk = [];
  }
  if (chunk.length > 0) yield csvLines(chunk);
}

async function print(chunks: Iterable<string>): Promise<void> {
  for (const chunk of chunks) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
      process.stdout.write(chunk, resolve),
    );
    // The reader, such as `head`, has all it wants.
    if (error?.code === 'EPIPE') return;
    if (error) throw fileError('write', 'standard output', error);
  }
}

export function checkOutputs({ out, plot }: OutputFlags, input?: string): void {
  if (plot !== undefined && !/\.svg$/i.test(plot)) {
    throw usageError(`--plot writes SVG, so its file must end in .svg; got '${plot}'`);
  }
  const files = [out, plot].filter((path): path is string => path !== undefined && path !== '-');
  for (const path of files) {
    checkWritable(path);
    if (input !== undefined && isSameFile(path, input)) {
      throw usageError(`${path} is the input, which would be lost; write to another file`);
    }
  }
  if (files.length === 2 && isSameFile(files[0], files[1])) {
    throw usageError('--out and --plot name the same file');
  }
}

/** Computes and writes a result, with a progress bar. Ctrl-C stops it and leaves old files whole. */
export async function runJob(
  { out = '-', plot, quiet }: OutputFlags,
  compute: (task: TaskOptions) => Promise<Result>,
): Promise<void> {
  const bar = new ProgressBar(!quiet);
  const controller = new AbortController();
  const { signal } = controller;
  const stop = (name: keyof typeof EXIT_CODES): void => {
    process.exitCode = EXIT_CODES[name];
    controller.abort();
  };
  // Once only, so that a second Ctrl-C ends the process on the spot.
  for (const name of Object.keys(EXIT_CODES)) process.once(name, stop);
  const stopListening = (): void =>
    Object.keys(EXIT_CODES).forEach((name) => process.off(name, stop));
  try {
    const started = performance.now();
    const result = await compute({ signal, onProgress: (done) => bar.update('computing', done) });
    const seconds = (performance.now() - started) / 1000;
    const { unfinished } = result;
    if (unfinished && out !== '-') out = partialPath(out);
    if (unfinished && plot !== undefined) plot = partialPath(plot);
    if (plot !== undefined) await replaceFile(plot, [renderFigure(result.figure())], signal);
    if (out !== '-')
      await replaceFile(
        out,
        csv(result, (done) => bar.update('writing', done)),
        signal,
      );
    bar.clear();
    // Nothing is left to tidy, and a stalled reader must not hold up Ctrl-C.
    stopListening();
    signal.throwIfAborted();
    if (result.report !== undefined) await print([result.report]);
    else if (out === '-') await print(csv(result));
    for (const warning of result.warnings ?? []) printWarning(warning);
    if (unfinished) {
      const places = [out === '-' ? 'the output' : out, ...(plot === undefined ? [] : [plot])];
      const kept = `${unfinished.kept} are in ${places.join(' and ')}`;
      throw new Error(`${inCommandWords(unfinished.error)} (${kept})`);
    }
    if (!quiet) printLine(`${result.summary}; ${seconds.toFixed(3)} s`);
  } catch (error) {
    bar.clear();
    stopListening();
    if (!signal.aborted) throw error;
    printLine('volterra-qtt: interrupted');
  }
}
