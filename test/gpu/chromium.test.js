// Runs the suites that Dawn runs, bundled for a page, in headless Chromium.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { hasChromium, launchChromium, serve } from '../../scripts/chromium.mjs';
import { bundleSuites } from '../support/gpu-bundle.js';
import { unavailable } from '../support/gpu-skip.js';

const SUITES = [
  'formulas',
  'sweep',
  'field',
  'field-kernels',
  'fft',
  'engine',
  'contractor',
  'solve',
  'buffer',
  'faults',
];
// Solves in QTT run no kernel that the contractor's suite does not.
if (process.env.ALL_CASES) SUITES.push('qtt');

async function writePage(folder) {
  await bundleSuites(SUITES, join(folder, 'suites.js'));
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
  if (process.env.ALL_CASES) await page.evaluate('window.ALL_CASES = true');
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
