// Runs the suites that Dawn runs, bundled for a page, in headless Chromium.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { afterAll, expect, test } from 'vitest';
import { hasChromium, launchChromium, serve } from '../../scripts/chromium.mjs';
import { unavailable } from '../support/gpu-skip.js';

const SUITES = ['fft', 'engine', 'contractor', 'solve', 'qtt', 'faults'];
const FIXTURES = ['discrete-solutions', 'exact-solutions'];

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const forBrowser = {
  name: 'for-browser',
  setup(bundler) {
    const redirect = (filter, to) => bundler.onResolve({ filter }, () => ({ path: path(to) }));
    redirect(/^vitest$/, '../support/gpu-vitest-shim.js');
    redirect(/^volterra-qtt$/, '../../src/index.ts');
    redirect(/platform-node\.js$/, '../../src/gpu/platform-browser.ts');
    const files = FIXTURES.map((name) => [
      `/fixtures/${name}.json`,
      readFileSync(path(`../fixtures/${name}.json`), 'utf8'),
    ]);
    bundler.onResolve({ filter: /^node:fs$/ }, () => ({ path: 'fs', namespace: 'fixtures' }));
    bundler.onLoad({ filter: /^fs$/, namespace: 'fixtures' }, () => ({
      contents: `export const readFileSync = (url) => new Map(${JSON.stringify(files)}).get(url.pathname);`,
    }));
  },
};

async function writePage(folder) {
  const contents = [
    `import fc from 'fast-check';`,
    ...SUITES.map((name) => `import './${name}.test.js';`),
    `export { tests } from 'vitest';`,
    `fc.configureGlobal({ seed: 2012, numRuns: 25 });`,
  ].join('\n');
  await build({
    stdin: { contents, resolveDir: path('.') },
    bundle: true,
    format: 'esm',
    // The package declares that its files have no side effects, but a suite has nothing else.
    ignoreAnnotations: true,
    plugins: [forBrowser],
    outfile: join(folder, 'suites.js'),
  });
  writeFileSync(join(folder, 'index.html'), '<!doctype html><link rel="icon" href="data:," />');
}

if (!hasChromium())
  unavailable('the GPU suites in Chromium', 'there is no Chrome; set CHROME_PATH');
else {
  const folder = mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
  await writePage(folder);
  const webgpu = process.env.TEST_ADAPTER === 'system' ? 'hardware' : 'software';
  const [server, browser] = await Promise.all([serve(folder), launchChromium({ webgpu })]);
  afterAll(async () => {
    await Promise.all([browser.close(), server.close()]);
    rmSync(folder, { recursive: true });
  });

  const page = await browser.newPage();
  const uncaught = [];
  page.on('pageerror', (error) => uncaught.push(error.message));
  await page.goto(server.url);
  await page.evaluate(`import('./suites.js').then(({ tests }) => void (window.tests = tests))`);
  const names = await page.evaluate(() => [...window.tests.keys()]);
  const hasAdapter = await page.evaluate(async () =>
    Boolean(await navigator.gpu?.requestAdapter()),
  );

  test('the page holds the suites', () => expect(names.length).toBeGreaterThan(50));
  for (const name of names) {
    if (!hasAdapter) unavailable(name, 'this Chrome has no WebGPU adapter');
    else {
      test(name, async () => {
        await page.evaluate((chosen) => window.tests.get(chosen)(), name);
        expect(uncaught.splice(0)).toEqual([]);
      });
    }
  }
}
