// Fractional integrals of samples, on even steps and at uneven times.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { convolve, fractionalIntegral, mittagLeffler, type SampledOptions } from 'volterra-qtt';
import { expectClose } from '../checks.js';
import { ratio, type Target } from '../targets.js';
import { threeDigits } from '../text.js';
import { bestOfFive, checkedTrial, type Trial } from '../timing.js';
import { againstFftw } from './baseline.js';
import { importLine, runNode } from './child.js';

const MILLION = 1e6;

/** From 0 to about 1, with intervals that differ by a factor of up to 20. */
function unevenTimes(rows: number): Float64Array {
  return new Float64Array(rows).map((_, j) => (j + 0.45 * Math.sin(j * j)) / rows);
}

/** The integral of 1 + t. */
function checkIntegral(alpha: number, t: number, value: number): void {
  const exact = t ** alpha * (mittagLeffler(0, 1, alpha + 1) + t * mittagLeffler(0, 1, alpha + 2));
  expectClose(`the integral at ${t}`, value, exact, 1e-11 * exact);
}

function integralTrial(t: Float64Array, options: SampledOptions): Promise<Trial> {
  const samples = t.map((time) => 1 + time);
  return checkedTrial(
    () => fractionalIntegral(samples, options),
    (values) => {
      for (const j of [1, 1000, t.length - 1]) checkIntegral(options.alpha, t[j], values[j]);
    },
  );
}

function unevenTrial(rows: number, alpha = 0.5): Promise<Trial> {
  const times = unevenTimes(rows);
  return integralTrial(times, { alpha, times });
}

/** The whole command, from a file with ten digits a cell to a file of results. */
function commandTrial(t: Float64Array): Promise<Trial> {
  const folder = mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
  process.once('exit', () => rmSync(folder, { recursive: true }));
  const [table, out] = [join(folder, 'table.csv'), join(folder, 'out.csv')];
  const rows = Array.from(t, (time) => `${time.toFixed(9)},${(1 + time).toFixed(9)}\n`);
  writeFileSync(table, `t,y\n${rows.join('')}`);
  const command = join(dirname(createRequire(import.meta.url).resolve('volterra-qtt')), 'cli.js');
  return checkedTrial(
    () => runNode(command, 'integrate', table, '--alpha', '0.5', '--out', out, '--quiet'),
    () => {
      const lines = readFileSync(out, 'utf8').trimEnd().split('\n');
      expectClose('the number of rows', lines.length - 1, t.length, 0);
      for (const line of [lines[1000], lines[t.length]]) {
        const [time, value] = line.split(',').map(Number);
        checkIntegral(0.5, time, value);
      }
    },
  );
}

/** The most that a call adds to the heap and the array buffers, in a process of its own. */
function unevenBytes(rows: number): number {
  const code = `${importLine('fractionalIntegral')}
    const times = (${unevenTimes})(${rows});
    const samples = times.map((t) => 1 + t);
    const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
    await fractionalIntegral(samples.subarray(0, 9999), { alpha: 0.5, times: times.subarray(0, 9999) });
    const before = used();
    let [peak, next] = [before, 0];
    const onProgress = (done) => done >= next && ([peak, next] = [Math.max(peak, used()), done + 0.1]);
    const values = await fractionalIntegral(samples, { alpha: 0.5, times, onProgress });
    console.log(JSON.stringify([peak - before, times.at(-1), values.at(-1)]));`;
  const output = runNode('--expose-gc', '--input-type=module', '-e', code);
  const [bytes, end, value] = JSON.parse(output) as number[];
  checkIntegral(0.5, end, value);
  return bytes;
}

export const RECORDS_TARGETS: Target[] = [
  {
    name: 'integral-even-20',
    unit: '× our convolve',
    limit: 1.8,
    async measure() {
      const length = 2 ** 20;
      const t = new Float64Array(length).map((_, j) => j / length);
      const ones = t.map(() => 1);
      const product = await checkedTrial(
        () => convolve(ones, t, { mode: 'causal', device: 'cpu' }),
        (sums) => expectClose('the last sum', sums[length - 1], (length - 1) / 2, 1e-6),
      );
      const integral = await integralTrial(t, { alpha: 0.5, step: 1 / length, device: 'cpu' });
      return ratio(bestOfFive(integral), bestOfFive(product));
    },
  },
  ...[0.5, 1.5].map((alpha) =>
    againstFftw(`integral-uneven-million-alpha${alpha}`, 25, 20, () => unevenTrial(MILLION, alpha)),
  ),
  againstFftw('integrate-command-million-even', 40, 20, () =>
    commandTrial(new Float64Array(MILLION).map((_, j) => j / MILLION)),
  ),
  againstFftw('integrate-command-million-uneven', 40, 20, () => commandTrial(unevenTimes(MILLION))),
  {
    name: 'integral-uneven-tenfold',
    unit: '× a tenth of the rows',
    limit: 13,
    measure: async () => ratio(await unevenTrial(MILLION), await unevenTrial(MILLION / 10)),
  },
  {
    name: 'integral-uneven-memory',
    unit: '× a tenth of the rows',
    limit: 13,
    async measure() {
      const [many, few] = [MILLION, MILLION / 10].map(unevenBytes);
      const detail = `${threeDigits(many / 1e6)} MB against ${threeDigits(few / 1e6)} MB`;
      return { value: many / few, detail };
    },
  },
];
