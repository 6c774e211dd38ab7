import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, solve } from 'volterra-qtt';
import { replaceFile } from '../../src/cli/files.js';
import { relativeError } from '../support/plain.js';
import { columns, cwd, get, put, result, run, words } from './command-support.js';

const RELAXATION = 'solve --alpha 0.5 --mass -1 --y0 1 --t-end 1';
const RAMP = 't,y\n0,0\n0.2,0.2\n0.4,0.4\n0.6,0.6\n';

describe('solve', () => {
  test('2^40 steps give the exact solution', () => {
    const { t, y, stderr } = result(
      'solve --alpha 0.8 --mass -1 --forcing t^0.75 --y0 1 --t-end 10 --steps 2^40 --samples 11',
    );
    const exact = (time) =>
      mittagLeffler(-(time ** 0.8), 0.8) +
      0.9190625268488832 * time ** 1.55 * mittagLeffler(-(time ** 0.8), 0.8, 2.55);
    expect(t).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    expect(relativeError(y, t.map(exact))).toBeLessThan(1e-9);
    expect(stderr).toMatch(/^2\^40 steps, format qtt, device cpu, .*rank \d+.*\n$/);
  });

  test('negative values, two initial values and every grid point', async () => {
    const { t, y, stderr } = result(
      'solve --alpha 3/2 --mass -1e1 --forcing -t^2 --y0 -1,2 --t-end 1 --steps 10 --method substitution',
    );
    const problem = {
      alpha: 1.5,
      mass: -10,
      forcing: (time) => -(time ** 2),
      y0: [-1, 2],
      tEnd: 1,
    };
    expect(t).toEqual([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]);
    expect(relativeError(y, (await solve(problem, { steps: 10 })).toArray())).toBeLessThan(1e-13);
    expect(stderr).toContain('method substitution');
  });

  test('a large grid gives 1001 rows, and log spacing starts at the first step', () => {
    expect(result(`${RELAXATION} --steps 10001 --quiet`)).toMatchObject({
      t: { length: 1001 },
      stderr: '',
    });
    const { t } = result(`${RELAXATION} --steps 1e4 --samples 5 --spacing log --plot y.svg`);
    expect(relativeError(t.map(Math.log10), [-4, -3, -2, -1, 0])).toBeLessThan(1e-14);
    expect(get('y.svg')).toMatch(/^<svg[^]*10<tspan[^]*<\/svg>\n$/);
  });

  test('a forcing file equals its formula, and keeps its times', () => {
    put('f.csv', 'Zeit;Kraft\n5;0\n5,25;0,5\n5,5;1\n5,75;1,5\n6;2\n');
    const fromFile = result(`${RELAXATION} --forcing-file f.csv`);
    expect(fromFile.t).toEqual([5, 5.25, 5.5, 5.75, 6]);
    const typed = result(`${RELAXATION} --samples 5 --forcing 2*t`);
    expect(relativeError(fromFile.y, typed.y)).toBeLessThan(1e-10);
    const [gridFile, gridTyped] = ['--forcing-file f.csv', '--steps 4 --forcing 2*t'].map(
      (flags) => result(`${RELAXATION} ${flags} --format full`).y,
    );
    expect(relativeError(gridFile, gridTyped)).toBeLessThan(1e-14);
  });
});

describe('tables', () => {
  test('differentiate writes a file and a plot', () => {
    put('ramp.csv', RAMP.replace('y', 'a<b'));
    put('out.csv', 'old');
    expect(run('differentiate ramp.csv --alpha 0.9 --out out.csv --plot out.svg')).toMatchObject({
      status: 0,
      stdout: '',
    });
    const { t, y } = columns(get('out.csv'));
    expect(t).toEqual([0, 0.2, 0.4, 0.6]);
    expect(y[3]).toBeCloseTo(0.9987906107845398, 12);
    expect(get('out.svg')).toContain('a&#60;b');
    expect(fs.readdirSync(cwd).sort()).toEqual(['out.csv', 'out.svg', 'ramp.csv']);
  });

  test('integrate reads a million rows from standard input', () => {
    const rows = Array.from({ length: 1e6 + 1 }, (_, j) => `${(j / 1000).toFixed(3)};1\n`);
    expect(run('integrate - --alpha 0.5 --out out.csv', rows.join('')).status).toBe(0);
    const { t, y } = columns(get('out.csv'));
    expect([t.length, t.at(-1)]).toEqual([1e6 + 1, 1000]);
    expect(
      relativeError(
        y,
        t.map((time) => 2 * Math.sqrt(time / Math.PI)),
      ),
    ).toBeLessThan(1e-13);
  });

  test('a file past the size limit is refused unread', () => {
    put('big.csv', '');
    fs.truncateSync(join(cwd, 'big.csv'), 2 ** 28 + 1);
    expect(run('integrate big.csv --alpha 1').stderr).toMatch(/at most 256 MiB/);
  });
});

describe('errors are one line, and leave files alone', () => {
  test.each([
    ['solv', /Did you mean solve/],
    ['solve --alpha 0.5', /missing --mass; --y0; --t-end/],
    ['solve D^0.5 y = -y', /in double quotes/],
    [`${RELAXATION} --steps 1.5`, /--steps must be a whole number/],
    [`${RELAXATION} --step 100`, /the number of steps is --steps/],
    [`${RELAXATION} --steps 4 --forcing 1+x`, /--forcing: at character 3/],
    [`${RELAXATION} --steps 4 --forcing 1/t`, /--forcing at t = 0/],
    [`${RELAXATION} --steps 4 --y0 0,5`, /--y0 must be one number/],
    [`${RELAXATION} --steps 2^40 --samples all`, /--samples/],
    [`${RELAXATION} --steps 2^40 --format full`, /leave --format out/],
    [`${RELAXATION} --steps 2^30 --max-rank 2`, /--max-rank/],
    [`${RELAXATION} --forcing-file ramp.csv`, /spans a time of 0.6/],
    ['integrate none.csv --alpha 1', /cannot read none.csv: no such file/],
    ['integrate bad.csv --alpha 1', /bad.csv: line 3: /],
    ['differentiate ramp.csv --alpha 2', /--alpha must be less than 2/],
    ['integrate old.csv --alpha 1', /is the input/],
    ['integrate ramp.csv --alpha 1 --plot none/y.svg', /cannot write none\/y.svg/],
    ['integrate ramp.csv --alpha 1 --plot y.png', /\.svg/],
  ])('%s', (line, message) => {
    put('ramp.csv', RAMP);
    put('bad.csv', 't,y\n0,1\n1,"\x1b[2J\n"\n');
    put('old.csv', 'old');
    const { status, stdout, stderr } = run(`${line} --out old.csv`);
    expect([status, stdout, get('old.csv')]).toEqual([1, '', 'old']);
    expect(stderr).toMatch(/^volterra-qtt: \P{Cc}+\n$/u);
    expect(stderr).toMatch(message);
  });
});

describe('the process', () => {
  test('--version and --help', () => {
    const { version } = JSON.parse(fs.readFileSync(new URL('../../package.json', import.meta.url)));
    expect(run('--version').stdout).toBe(`${version}\n`);
    const manual = ['command', 'records']
      .map((page) => fs.readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), 'utf8'))
      .join();
    const help = run('solve --help').stdout;
    expect(help).toContain('Examples:');
    for (const flag of help.match(/--[a-z0-9-]+/g)) expect(manual).toContain(`\`${flag}`);
  });

  test.skipIf(process.platform === 'win32')(
    '--out /dev/stdout keeps a log that it is sent to',
    () => {
      put('log', 'old\n');
      const log = fs.openSync(join(cwd, 'log'), 'a');
      spawnSync(process.execPath, words(`${RELAXATION} --steps 1 --out /dev/stdout`), {
        stdio: ['ignore', log, 'ignore'],
      });
      fs.closeSync(log);
      expect(get('log')).toMatch(/^old\nt,y\n0,1\n/);
    },
  );

  test('a closed pipe is no error', async () => {
    const child = spawn(
      process.execPath,
      words(`${RELAXATION} --steps 2^17 --samples all --quiet`),
    );
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    child.stdout.once('data', () => child.stdout.destroy());
    expect([...(await once(child, 'close')), stderr]).toEqual([0, null, '']);
  });

  test.skipIf(process.platform === 'win32')('Ctrl-C while writing keeps the old file', async () => {
    put('y.csv', 'old');
    const child = spawn(
      process.execPath,
      words(`${RELAXATION} --steps 100 --samples 2e6 --out y.csv`),
      { cwd },
    );
    const watcher = fs.watch(cwd).once('change', () => child.kill('SIGINT'));
    const [status] = await once(child, 'close');
    watcher.close();
    expect([status, get('y.csv'), fs.readdirSync(cwd)]).toEqual([130, 'old', ['y.csv']]);
  });

  test.skipIf(process.platform === 'win32')(
    'a replaced file keeps its link and its mode',
    async () => {
      fs.writeFileSync(join(cwd, 'real.csv'), 'old', { mode: 0o600 });
      fs.symlinkSync('real.csv', join(cwd, 'link.csv'));
      await replaceFile(join(cwd, 'link.csv'), ['ne', 'w'], new AbortController().signal);
      expect([get('real.csv'), fs.statSync(join(cwd, 'real.csv')).mode & 0o777]).toEqual([
        'new',
        0o600,
      ]);
    },
  );
});
