import type { TaskOptions } from 'volterra-qtt';
import { renderFigure, type Figure } from '../plot/figure.js';
import { fileError, usageError } from './errors.js';
import { checkWritable, isSameFile, replaceFile } from './files.js';
import { printWarning, type Remark } from './messages.js';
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

export interface Result {
  readonly t: Float64Array;
  /** The one column y, or several with their names. */
  readonly y: Float64Array | readonly Column[];
  readonly summary: string;
  /** For standard output in place of the CSV, which then goes only to --out. */
  readonly report?: string;
  /** Shown even with --quiet. */
  readonly warnings?: readonly Remark[];
  figure(): Figure;
}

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

function* csv({ t, y }: Result, onProgress?: (fraction: number) => void): Generator<string> {
  const columns = y instanceof Float64Array ? [{ name: 'y', values: y }] : y;
  const rowsAChunk = Math.ceil(CELLS_A_CHUNK / columns.length);
  yield `t,${columns.map(({ name }) => name).join()}\n`;
  for (let first = 0; first < t.length; first += rowsAChunk) {
    const rows: number[][] = [];
    for (let j = first; j < Math.min(t.length, first + rowsAChunk); j++) {
      const row = [t[j]];
      for (const { values } of columns) row.push(values[j]);
      rows.push(row);
    }
    onProgress?.(first / t.length);
    // JSON writes numbers three times as fast as `join`, but has null for those that are not finite.
    const json = JSON.stringify(rows).slice(2, -2);
    yield `${json.includes('null') ? rows.join('\n') : json.replaceAll('],[', '\n')}\n`;
  }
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
  try {
    const started = performance.now();
    const result = await compute({ signal, onProgress: (done) => bar.update('computing', done) });
    const seconds = (performance.now() - started) / 1000;
    if (plot !== undefined) await replaceFile(plot, [renderFigure(result.figure())], signal);
    if (out !== '-')
      await replaceFile(
        out,
        csv(result, (done) => bar.update('writing', done)),
        signal,
      );
    bar.clear();
    // Nothing is left to tidy, and a stalled reader must not hold up Ctrl-C.
    for (const name of Object.keys(EXIT_CODES)) process.off(name, stop);
    signal.throwIfAborted();
    if (result.report !== undefined) await print([result.report]);
    else if (out === '-') await print(csv(result));
    for (const warning of result.warnings ?? []) printWarning(warning);
    if (!quiet) printLine(`${result.summary}; ${seconds.toFixed(3)} s`);
  } catch (error) {
    bar.clear();
    if (!signal.aborted) throw error;
    printLine('volterra-qtt: interrupted');
  }
}
