import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { fft, invertToeplitz, Qtt, solve, toeplitzSystem } from 'volterra-qtt';
import { accuracySvg, accuracyText } from '../../bench/accuracy-report.js';
import { measureProblem } from '../../bench/accuracy.js';
import { casesOf, DEFAULTS } from '../../bench/cases.js';
import {
  checkInverse,
  checkSolution,
  checkSpectrum,
  problemOf,
  WrongResult,
} from '../../bench/checks.js';
import { findCrossover } from '../../bench/crossover.js';
import { measureCharts } from '../../bench/curves.js';
import { reportText } from '../../bench/report.js';
import { runBenchmark } from '../../bench/run.js';
import { ratio, runTargets, Unavailable } from '../../bench/targets.js';
import { testProblems } from '../../bench/test-problems.js';
import { hasChromium } from '../../scripts/chromium.mjs';
import { unavailable } from '../support/gpu-skip.js';

const RELAXATION = { alpha: 0.5, mass: -1 };

describe('the checks', () => {
  test.each(casesOf(DEFAULTS))('pass right results for %o', async (of) => {
    const options = { steps: 4096, format: 'full' };
    const { column } = await toeplitzSystem(problemOf(of), options);
    const inverse = await invertToeplitz(column);
    expect(() => checkInverse(column, inverse)).not.toThrow();
    await expect(checkSolution(of, await solve(problemOf(of), options))).resolves.toBeUndefined();
  });

  test.each([3, 900, 1023])('catch an inverse that is wrong at entry %i', async (j) => {
    const { column } = await toeplitzSystem(problemOf(RELAXATION), { steps: 1024, format: 'full' });
    const inverse = await invertToeplitz(column);
    inverse[j] += 1e-5;
    expect(() => checkInverse(column, inverse)).toThrow(WrongResult);
    expect(() => checkInverse(Qtt.fromArray(column), Qtt.fromArray(inverse))).toThrow(WrongResult);
  });

  test.each([
    [7, 1e-8],
    [2 ** 14, 1e-4],
    [2 ** 14, NaN],
  ])('catch a solution that is off at step %i by %f', async (step, error) => {
    const y = await solve(problemOf(RELAXATION), { steps: 2 ** 14 });
    const wrong = { steps: y.steps, get: (j) => y.get(j) + (j === step ? error : 0) };
    await expect(checkSolution(RELAXATION, wrong)).rejects.toThrow(WrongResult);
  });

  test('catch a transform with the wrong sign', async () => {
    const x = { re: [1, 2, 0, 5, 3, 1, 0, 2], im: Array(8).fill(0) };
    const { re, im } = await fft(x);
    checkSpectrum(x, { re, im }, 1e-13);
    expect(() => checkSpectrum(x, { re, im: im.map((v) => -v) }, 1e-2)).toThrow(WrongResult);
  });
});

describe('a crossover', () => {
  const curve = (...times) => ({
    label: 'curve',
    points: times.map((medianMs, k) => ({ n: 16 * 4 ** k, medianMs })),
  });

  test('is interpolated where QTT takes the lead for good', () => {
    expect(findCrossover(curve(8, 8, 8), curve(1, 4, 16)).n).toBe(128);
    expect(findCrossover(curve(0.5, 8, 8), curve(1, 4, 16)).n).toBe(128);
  });

  test.each([
    [curve(8, 8, 8), curve(1, 4), 'still slower at 2^6'],
    [curve(1, 1), curve(2, 8), 'faster from 2^4'],
    [curve(1), curve(), 'no size in common'],
  ])('is never extrapolated', (qtt, full, reason) => {
    const { n, text } = findCrossover(qtt, full);
    expect(n).toBeNull();
    expect(text).toContain('none in range');
    expect(text).toContain(reason);
  });
});

describe('on a simulated machine', () => {
  afterEach(() => vi.restoreAllMocks());

  /** Gives the charts, and the seconds that they took. Only the runs move the clock. */
  async function simulate(chartsOf, settings) {
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => now);
    const curve = (label, linear, msOf) => ({
      label,
      linear,
      async prepare(n) {
        now += msOf(n);
        return async () => ((now += msOf(n)), { ms: msOf(n) });
      },
    });
    const charts = [];
    await measureCharts(chartsOf(curve), charts, settings, () => {});
    return [charts, now / 1000];
  }

  test.each([1, 10, 30])(
    '%i times slower, every crossover is bracketed within the budget',
    async (slow) => {
      const bits = [17.2, 18.1, 19.2, 19.1, 17.9, 18.2];
      const chartsOf = (curve) =>
        bits.map((crossing) => ({
          curves: [
            curve('GPU', true, (n) => slow * (20 + n / 100)),
            curve('slow full', true, (n) => (slow * n) / 2 ** 14),
            curve('fast full', true, (n) => (slow * n) / 2 ** 18),
            curve('slow QTT', false, () => slow * 2 ** (crossing - 14)),
            curve('fast QTT', false, () => slow * 2 ** (crossing - 18)),
          ],
          rivals: [
            ['fast QTT', 'fast full'],
            ['slow QTT', 'slow full'],
            ['fast QTT', 'GPU'],
          ],
        }));
      const [charts, seconds] = await simulate(chartsOf, DEFAULTS);
      charts.forEach(({ crossovers }, k) => {
        for (const { n } of crossovers.slice(0, 2)) expect(Math.log2(n)).toBeCloseTo(bits[k], 3);
      });
      expect(seconds).toBeLessThan(1.05 * 30 * DEFAULTS.budget);
    },
  );

  test('a disturbed first point does not end the search', async () => {
    const chartsOf = (curve) => [
      {
        curves: [
          curve('full', true, (n) => (n === 2 ** 8 ? 150 : n / 2 ** 10)),
          curve('QTT', false, () => 128),
          curve('costly', true, () => 3000),
        ],
        rivals: [['QTT', 'full']],
      },
    ];
    const [[{ crossovers }]] = await simulate(chartsOf, { ...DEFAULTS, budget: 3 });
    expect(crossovers[0].n).toBe(2 ** 17);
  });

  test('a curve stops at its budget, and at a wrong result', async () => {
    const wrong = { label: 'wrong', prepare: () => Promise.reject(new WrongResult('entry 3')) };
    const [charts] = await simulate(
      (curve) => [{ curves: [curve('slow', true, (n) => 1000 * n), wrong], rivals: [] }],
      { sizes: [1, 2, 1024], budget: 1000 },
    );
    expect(charts[0].curves).toMatchObject([
      {
        points: [{ medianMs: 1000 }, { medianMs: 2000 }],
        stopped: '2^10 would pass the time budget',
      },
      { points: [], wrong: true, stopped: 'WRONG RESULT at 2^0: entry 3' },
    ]);
  });
});

test('error against time is tabled and drawn, and a missed tolerance is named', async () => {
  const known = testProblems().find(({ name }) => name === 'relaxation');
  const values = known.values.map(({ t, y }) => ({ t, y: [y[0] + 1e-6] }));
  const problems = [
    await measureProblem(known, 0),
    await measureProblem({ ...known, name: 'shifted', values, digits: 8 }, 0),
  ];
  expect(problems.map(({ wrong }) => wrong)).toEqual([false, true]);
  expect(problems[0].adaptive[2].error).toBeLessThan(1e-10);
  expect(problems[0].uniform[0].error).toBeGreaterThan(1e-8);
  const report = { machine: { runtime: 'test', cores: 1 }, problems };
  expect(accuracyText(report)).toMatch(/^\| relaxation +\| \de[-+]\d+ in [\d.]+/m);
  expect(accuracyText(report)).toContain('WRONG RESULT: shifted');
  expect(accuracySvg(report)).toContain('uniform grid');
});

test('a stopped run keeps what it has measured', async () => {
  const stop = new AbortController();
  const report = await runBenchmark(
    { ...DEFAULTS, engines: ['cpu-full'], sizes: [16, 32], budget: 1000 },
    {
      machine: { runtime: 'test', cores: 1 },
      signal: stop.signal,
      onChange: ({ charts }) => charts.length > 0 && stop.abort(),
    },
  );
  const points = report.charts.flatMap(({ curves }) => curves.flatMap((curve) => curve.points));
  expect(points).toMatchObject([{ n: 16 }]);
  expect(reportText(report)).toContain('stopped before its end');
});

test('targets get their verdicts', async () => {
  const lasting = (ms) => async () => ({ ms });
  const measure = () => ratio(lasting(6), lasting(3));
  const targets = [
    { name: 'a', limit: 2, measure },
    { name: 'b', limit: 2, strict: true, measure },
    { name: 'c', measure: () => Promise.reject(new Unavailable('no compiler')) },
    { name: 'd', measure: () => Promise.reject(new WrongResult('entry 3')) },
    { name: 'e', measure },
    { name: 'f', limit: 2, measure },
  ];
  const rows = await runTargets(targets, '[a-e]', () => {});
  expect(rows.map(({ measured, verdict }) => [measured, verdict])).toEqual([
    [2, 'met'],
    [2, 'NOT MET'],
    [null, 'not measured'],
    [null, 'FAILED'],
    [2, 'reported'],
  ]);
});

describe('the command', () => {
  const folder = mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const run = (command, flags, env) =>
    spawnSync(process.execPath, [...command, '--out-dir', folder, ...flags.split(' ')], {
      encoding: 'utf8',
      env: { ...process.env, ...env },
    });
  const bench = (flags, env) => run(['dist/cli.js', 'bench'], flags, env);
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const outline = ({ charts }) =>
    charts.map(({ curves }) =>
      curves.map(({ label, points }) => [label, points.map(({ n }) => n)]),
    );
  const TINY = '--alpha 0.5 --mass -1 --budget 100';

  test('writes a table, JSON and SVG, and names the peers that it left out', () => {
    const flags = `${TINY} --work inversion --sizes 16..32 --engines cpu-qtt,cpu-full --peers`;
    const { status, stdout } = bench(flags, { CC: join(folder, 'no-compiler') });
    expect(status).toBe(0);
    expect(stdout).toContain('CPU QTT against CPU full');
    expect(stdout).toMatch(/Left out: FFTW.*C compiler/);
    expect(stdout).toMatch(/^\| 2\^5 +\| [\d.]+ \([\d.]+-[\d.]+\)/m);
    const report = JSON.parse(read('bench-node.json'));
    const both = [16, 32];
    expect(outline(report)).toEqual([
      [
        ['CPU full', both],
        ['CPU QTT', both],
      ],
      [
        ['CPU full', both],
        ['fft.js', both],
      ],
    ]);
    expect(report).toMatchObject({
      complete: true,
      adapter: null,
      machine: { cores: expect.any(Number) },
    });
    expect(read('bench-node.svg')).toContain('CPU QTT');
  });

  test('picks targets by name', () => {
    expect(bench('--targets --only passes-transform|gpu-fft-f32').status).toBe(0);
    expect(JSON.parse(read('targets-node.json')).rows).toMatchObject([
      { name: 'gpu-fft-f32-20', verdict: 'not measured' },
      { measured: 3, verdict: 'met' },
      { measured: 3, verdict: 'met' },
    ]);
  });

  test.each([
    '--sizes 1000',
    '--engines tpu',
    '--alpha 2',
    '--only (',
    '--targets --peers',
    '--sizes 16 --work accuracy',
  ])('refuses %s in one line', (flags) => {
    const { status, stderr } = bench(flags);
    expect(status).toBe(1);
    expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(flags.split(' ')[0])]);
  });

  if (!hasChromium()) unavailable('runs in Chrome', 'there is no Chrome; set CHROME_PATH');
  else {
    test('runs in Chrome, and labels a software adapter', () => {
      const flags = `${TINY} --sizes 16 --engines gpu-full,cpu-full --methods auto`;
      expect(run(['scripts/bench-chrome.mjs'], flags).status).toBe(0);
      const report = JSON.parse(read('bench-chrome.json'));
      const label = report.adapter.software ? 'GPU full (software)' : 'GPU full';
      expect(outline(report)).toEqual([
        [
          [label, [16]],
          ['CPU full', [16]],
        ],
      ]);
      expect(report.machine.runtime).toMatch(/^Chrome/);
    });
  }
});
