// Installs the package outside the checkout and uses it as its users do.
// INSTALL_FROM=git installs the last commit from a git URL, in place of the packed working tree.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { publint } from 'publint';
import { beforeAll, expect, test } from 'vitest';
import { hasChromium, launchChromium, serve } from '../../scripts/chromium.mjs';
import { mittagLeffler } from '../../src/index.js';
import { gamma } from '../../src/math/gamma.js';
import { unavailable } from '../support/gpu-skip.js';
import { gpuTest } from '../support/gpu.js';
import { read, ROOT, run, temporaryFolder, typeErrors } from './support.js';

const [source, app] = [temporaryFolder(), temporaryFolder()];
const installed = join(app, 'node_modules/volterra-qtt');
const write = (name, text) => writeFileSync(join(app, name), text);
const install = (...args) =>
  run(app, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...args]);
const command = (line) => run(app, 'npx', ['--offline', 'volterra-qtt', ...line.split(' ')]);

const JOB = `import { solve } from 'volterra-qtt';
const problem = { alpha: 0.8, mass: -1, y0: 1, tEnd: 10 };
const y = await solve({ ...problem, forcing: (t) => t ** 0.75 }, { steps: 2 ** 40 });
const onGpu = await solve(problem, { steps: 64, device: 'gpu', precision: 'single' }).then(
  ({ info }) => info.device,
  (error) => error.code,
);
export const result = { value: y.at(2.5), device: y.info.device, onGpu };
`;

function expectExact(value) {
  const z = -(2.5 ** 0.8);
  const exact = mittagLeffler(z, 0.8) + gamma(1.75) * 2.5 ** 1.55 * mittagLeffler(z, 0.8, 2.55);
  expect(value).toBeCloseTo(exact, 9);
}

function expectResult(result, onGpu) {
  expectExact(result.value);
  expect(result.onGpu).toBe(onGpu);
}

async function runJob() {
  write('main.js', `${JOB}console.log(JSON.stringify(result));`);
  return JSON.parse(await run(app, process.execPath, ['main.js']));
}

const SOURCES = {
  // From a copy without `prepare`, which would rebuild dist while other tests use it.
  async pack() {
    const isCopied = (path) => !/^(node_modules|\.git|\.cache)$/.test(relative(ROOT, path));
    cpSync(ROOT, source, { recursive: true, filter: isCopied });
    const manifest = JSON.parse(read('package.json'));
    delete manifest.scripts.prepare;
    writeFileSync(join(source, 'package.json'), JSON.stringify(manifest));
    return join(source, (await run(source, 'npm', ['pack', '--silent'])).trim());
  },
  async git() {
    await run(source, 'git', ['clone', '--quiet', ROOT, '.']);
    return `git+${pathToFileURL(source)}`;
  },
};

beforeAll(async () => {
  write('package.json', JSON.stringify({ private: true, type: 'module' }));
  await install('--omit=optional', await SOURCES[process.env.INSTALL_FROM ?? 'pack']());
});

test('the package holds the build, the manual and the licences, and publint is clean', async () => {
  expect(readdirSync(installed).sort().join(' ')).toBe(
    'LICENSE NOTICE README.md dist docs package.json',
  );
  expect(readdirSync(join(installed, 'dist')).sort().join(' ')).toBe(
    'browser.js cli.js index.d.ts node.js',
  );
  expect((await publint({ pkgDir: installed, pack: false, strict: true })).messages).toEqual([]);
});

test('the main job runs from ESM, on the CPU, without the package webgpu', async () => {
  expect(existsSync(join(app, 'node_modules/webgpu'))).toBe(false);
  const result = await runJob();
  expectResult(result, 'GPU_UNAVAILABLE');
  expect(result.device).toBe('cpu');
});

test.each([
  ['node16', 'node16', 'dom'],
  ['node16', 'node16', 'node'],
  ['bundler', 'esnext', 'dom'],
  ['bundler', 'esnext', 'node'],
])(
  'strict TypeScript takes the main job: %s resolution, %s modules, %s globals',
  (moduleResolution, module, globals) => {
    const misuse = `import { Qtt } from 'volterra-qtt';
      // @ts-expect-error
      new Qtt();
      // @ts-expect-error
      Qtt.fromArray([1, 2]).train;
      // @ts-expect-error
      await solve(problem, { steps: 1, format: 'dense' });`;
    write('typed.ts', JOB + misuse);
    const environment =
      globals === 'dom'
        ? { lib: ['es2022', 'dom'], types: [] }
        : { lib: ['es2022'], types: ['node'], typeRoots: ['node_modules/@types'] };
    const settings = { module, moduleResolution, skipLibCheck: false, ...environment };
    expect(typeErrors([join(app, 'typed.ts')], settings)).toBe('');
  },
);

test('npx volterra-qtt solves the main job', async () => {
  const csv = await command(
    'solve --alpha 0.8 --mass -1 --forcing t^0.75 --y0 1 --t-end 10 --steps 2^40 --samples 5',
  );
  const rows = csv.trimEnd().split('\n');
  expect(rows.map((row) => row.split(',')[0])).toEqual(['t', '0', '2.5', '5', '7.5', '10']);
  expectExact(Number(rows[2].split(',')[1]));
});

test('npx volterra-qtt runs a benchmark', async () => {
  const table = await command(
    'bench --alpha 0.8 --mass -1 --sizes 64 --engines cpu-full --budget 0.1 --out-dir out',
  );
  expect(table).toContain('CPU full');
  const report = JSON.parse(readFileSync(join(app, 'out/bench-node.json'), 'utf8'));
  expect(report.charts[0].curves[0].points).toHaveLength(1);
});

gpuTest('with its optional dependency, the package reaches the GPU', async () => {
  await install('--include=optional');
  expectResult(await runJob(), 'gpu');
});

const BUNDLERS = {
  async esbuild() {
    const flags = ['page.js', '--bundle', '--format=esm', '--outdir=site', '--log-level=warning'];
    await run(app, join(ROOT, 'node_modules/.bin/esbuild'), flags);
    cpSync(join(app, 'index.html'), join(app, 'site/index.html'));
    return 'site';
  },
  async Vite() {
    await run(app, join(ROOT, 'node_modules/.bin/vite'), ['build'], { NODE_ENV: 'production' });
    return 'dist';
  },
};

for (const [bundler, bundle] of Object.entries(BUNDLERS)) {
  const name = `the main job runs in a page that ${bundler} bundles with no configuration`;
  if (!hasChromium()) unavailable(name, 'there is no Chrome');
  else {
    test(name, async ({ onTestFinished }) => {
      write('page.js', `${JOB}console.info(JSON.stringify(result));`);
      write('index.html', '<!doctype html><script type="module" src="/page.js"></script>');
      const server = await serve(join(app, await bundle()));
      onTestFinished(server.close);
      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      const page = await browser.newPage();
      const printed = await new Promise((resolve, reject) => {
        page.on('console', (line) => line.text().startsWith('{') && resolve(line.text()));
        page.on('pageerror', reject).goto(server.url).catch(reject);
      });
      expectResult(JSON.parse(printed), 'gpu');
    });
  }
}
