// Drives the built demo in headless Chromium, with WebGPU and without.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { mittagLeffler } from 'volterra-qtt';
import { colourAt } from '../../demo/draw/colours.js';
import { hasChromium, launchChromium, serve } from '../../scripts/chromium.mjs';
import { buildDemo } from '../../scripts/demo-build.mjs';
import { unavailable } from '../support/gpu-skip.js';

const GAMMA_OF_7_4 = 0.9190625268488832;
const relaxation = (alpha, t, mass = -1) => mittagLeffler(mass * t ** alpha, alpha);
const paper = (t) =>
  relaxation(0.8, t) + GAMMA_OF_7_4 * t ** 1.55 * mittagLeffler(-(t ** 0.8), 0.8, 2.55);
const worstError = (rows, exact) => Math.max(...rows.map(([t, y]) => Math.abs(y - exact(t))));
const eventually = (read) => expect.poll(read, { timeout: 60_000 });

let server, browser, page;
const complaints = [];

async function open(hash, options) {
  page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'], ...options });
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (message) => {
    // Chromium reports WebGPU's validation errors as warnings.
    const isInvalid = message.type() === 'warning' && /invalid|error/i.test(message.text());
    if (message.type() === 'error' || isInvalid) complaints.push(message.text());
  });
  page.on('request', (request) => {
    if (!request.url().startsWith(server.url)) complaints.push(`fetched ${request.url()}`);
  });
  await page.goto(`${server.url}#${hash}`);
}

const settled = (view) => page.waitForSelector(`#${view}[aria-busy=false]`);
const textOf = (selector) => eventually(() => page.textContent(selector));

async function saved(button) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
  return readFileSync(await download.path(), 'utf8');
}

async function savedRows(button) {
  const [, ...lines] = (await saved(button)).trim().split('\n');
  return lines.map((line) => line.split(',').map(Number));
}

/** The numbers that the legend shows with the pointer on the plot. */
async function underCursor() {
  await page.hover('#solution .u-over');
  await textOf('#solution .u-value').not.toBe('');
  const texts = await page.locator('#solution .u-value').allTextContents();
  return texts.map((text) => Number(text.replaceAll('−', '-')));
}

async function checkSweep() {
  await open('view=sweep&forcing=0');
  await settled('sweep');
  const rows = (await savedRows('#sweep-csv')).filter(([, t]) => t === 5);
  expect(rows).toHaveLength(49);
  for (const [alpha, t, y] of rows) expect(y).toBeCloseTo(relaxation(alpha, t), 3);
}

async function runBenchmarkUntil(text) {
  await open('view=crossover');
  await page.click('#bench-run');
  await textOf('#panels').toContain(text);
  await page.click('#bench-run');
  await textOf('#bench-status').toContain('Stopped.');
  const report = JSON.parse(await saved('#bench-json'));
  expect(report).toMatchObject({
    complete: false,
    machine: { runtime: expect.stringMatching(/Chrome/) },
  });
  for (const { points } of report.charts[0].curves) expect(points[0].n).toBe(4096);
  return report;
}

function inChromium(webgpu) {
  beforeAll(async () => void (browser = await launchChromium({ webgpu })));
  afterAll(() => browser.close());
  afterEach(async () => {
    await page.close();
    expect(complaints.splice(0)).toEqual([]);
  });
}

if (!hasChromium()) unavailable('the demo', 'there is no Chrome; set CHROME_PATH');
else {
  const folder = mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
  beforeAll(async () => void (server = await serve(await buildDemo(folder))));
  afterAll(async () => {
    await server.close();
    rmSync(folder, { recursive: true });
  });

  describe('without WebGPU', () => {
    inChromium('none');

    test("plots the paper's problem, and zooms to single steps of 2^40", async () => {
      await open('');
      await settled('solve');
      expect(await page.getByText('no WebGPU').count()).toBe(1);
      expect(await page.textContent('#solve-facts')).toMatch(/CPU QTT.*kB.*8\.8 TB/);
      expect(await page.isVisible('#ranks canvas')).toBe(true);
      const rows = await savedRows('#solve-csv');
      expect([rows[0], rows.at(-1)[0]]).toEqual([[0, 1], 10]);
      expect(worstError(rows, paper)).toBeLessThan(5e-9);
      const [t, ...plotted] = await underCursor();
      expect(plotted).toEqual([expect.closeTo(paper(t), 8), expect.closeTo(paper(t), 8)]);

      const { x, y, width } = await page.locator('#solution .u-over').boundingBox();
      await page.mouse.move(x + 0.2 * width, y + 50);
      await page.mouse.down();
      await page.mouse.move(x + 0.4 * width, y + 50, { steps: 3 });
      await page.mouse.up();
      await textOf('#window').not.toContain('from step 0');
      for (let k = 0; k < 14; k++) await page.press('#zoom-in', 'Enter');
      await textOf('#window').toMatch(/^8 steps/);
      const close = await savedRows('#solve-csv');
      expect(close[0][0]).toBeCloseTo(3, 1);
      expect(close.map(([time]) => ((time - close[0][0]) * 2 ** 40) / 10)).toEqual([
        0, 1, 2, 3, 4, 5, 6, 7, 8,
      ]);
      expect(worstError(close, paper)).toBeLessThan(5e-9);
    });

    test('follows presets and sliders, and keeps its state in the URL', async () => {
      await open('steps=16');
      await page.selectOption('#preset', 'Stiff relaxation');
      for (let k = 0; k < 10; k++)
        await page.getByLabel('Order α slider').first().press('ArrowLeft');
      await eventually(() => page.url()).toContain('alpha=0.7&');
      await page.reload();
      await settled('solve');
      const rows = await savedRows('#solve-csv');
      expect(rows[0][0]).toBe(10 / 2 ** 40);
      const late = rows.filter(([t]) => t > 1e-4);
      expect(worstError(late, (t) => relaxation(0.7, t, -1e5))).toBeLessThan(1e-9);
    });

    test('solves every preset', async () => {
      await open('steps=16');
      for (const name of (await page.locator('#preset option').allTextContents()).slice(1)) {
        await page.selectOption('#preset', name);
        await settled('solve');
        expect((await page.locator('.fault').allTextContents()).join('')).toBe('');
        expect(await page.textContent('#code')).toContain(
          `alpha: ${await page.inputValue('#alpha')},`,
        );
      }
    });

    test('copies code that gives the plotted value', async () => {
      await open('steps=1000&alpha=1.5&forcing=sin(t)');
      await settled('solve');
      await page.click('#copy');
      await textOf('#copied').toBe('Copied.');
      const code = await page.evaluate(() => navigator.clipboard.readText());
      const printed = execFileSync(process.execPath, ['--input-type=module', '-e', code]);
      expect(Number(printed)).toBeCloseTo((await savedRows('#solve-csv')).at(-1)[1], 12);
    });

    test('explains a bad value beside its field, and leaves the plot standing', async () => {
      await open('steps=256');
      await settled('solve');
      const before = await saved('#solve-csv');
      for (const [field, text, reason] of [
        ['forcing', 'sin(t', 'formula'],
        ['forcing', 'log(t-1)', 'NaN'],
        ['alpha', '2', 'below 2'],
        ['mass', '1e4', 'grows too fast'],
        ['y0', 't', 'finite number'],
        ['tEnd', '-1', 'tEnd'],
        ['steps', '2^51', '2^50'],
      ]) {
        const good = await page.inputValue(`#${field}`);
        await page.fill(`#${field}`, text);
        await textOf(`#${field}-fault`).toContain(reason);
        expect(await page.getAttribute(`#${field}`, 'aria-invalid')).toBe('true');
        expect(await page.isVisible('#solution canvas')).toBe(true);
        if (field === 'steps') expect(await saved('#solve-csv')).toBe(before);
        await page.fill(`#${field}`, good);
        await textOf(`#${field}-fault`).toBe('');
      }
    });

    test('keeps text from the URL as text', async () => {
      const markup = '<img src=x id=made>';
      await open(new URLSearchParams({ forcing: markup, view: markup, from: markup }));
      await textOf('#forcing-fault').toContain(markup);
      expect(await page.inputValue('#forcing')).toBe(markup);
      expect(await page.locator('#made').count()).toBe(0);
    });

    test('fits a phone, and names every control', async () => {
      await open('steps=256', { viewport: { width: 360, height: 700 }, colorScheme: 'dark' });
      for (const view of ['solve', 'sweep', 'crossover']) {
        await page.press(`#show-${view}`, 'Enter');
        await page.waitForSelector(`#${view} canvas`);
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
      }
      const unnamed = await page.$$eval('input, select', (controls) =>
        controls
          .filter((control) => !control.labels.length && !control.ariaLabel)
          .map(({ id }) => id),
      );
      expect(unnamed).toEqual([]);
    });

    test('draws the sweep as a heat map', async () => {
      await checkSweep();
      expect(await page.isVisible('#surface')).toBe(false);
      const values = (await savedRows('#sweep-csv')).map((row) => row[2]);
      const [least, most] = [Math.min(...values), Math.max(...values)];
      const pixel = await page.$eval('#heat-map', (chart) => {
        const { offsetLeft, offsetTop, clientWidth, clientHeight } = chart.querySelector('.u-over');
        const [x, y] = [offsetLeft + 0.25 * clientWidth, offsetTop + 0.25 * clientHeight];
        return [...chart.querySelector('canvas').getContext('2d').getImageData(x, y, 1, 1).data];
      });
      colourAt((relaxation(1.45, 2.5) - least) / (most - least)).forEach((part, k) =>
        expect(Math.abs(pixel[k] - part)).toBeLessThan(6),
      );
    });

    test('measures the crossover on the CPU alone', async () => {
      const { adapter, charts } = await runBenchmarkUntil('CPU QTT against CPU full');
      expect(adapter).toBeNull();
      expect(charts[0].curves.map(({ label }) => label)).toEqual(['CPU full', 'CPU QTT']);
    });
  });

  describe('with WebGPU', () => {
    inChromium('software');

    test('solves on the GPU, and calls the adapter software', async () => {
      await open('engine=gpu-full&steps=1024');
      await settled('solve');
      expect(await page.isVisible('#notice')).toBe(false);
      expect(await page.textContent('#solve-facts')).toMatch(/GPU full.*software/);
      const rows = (await savedRows('#solve-csv')).filter(([t]) => t > 1);
      expect(worstError(rows, paper)).toBeLessThan(1e-4);
    });

    test('draws the sweep as a surface that turns', async () => {
      await checkSweep();
      await page.waitForSelector('#surface .labels b');
      await page.addStyleTag({ content: '.labels { opacity: 0 } #surface { outline: none }' });
      const picture = async () =>
        (await page.locator('#surface canvas').screenshot()).toString('base64');
      const first = await picture();
      // An empty canvas packs into a few kB.
      expect(first.length).toBeGreaterThan(50_000);
      await page.press('#surface', 'ArrowLeft');
      await eventually(picture).not.toBe(first);
      const second = await picture();
      await page.dragAndDrop('#surface', '#surface', { targetPosition: { x: 200, y: 200 } });
      await eventually(picture).not.toBe(second);
    });

    test('measures the crossover with the GPU', async () => {
      const { adapter, charts } = await runBenchmarkUntil('CPU QTT against GPU full (software)');
      expect(adapter.software).toBe(true);
      expect(await page.textContent('#bench-status')).toContain(`${adapter.name} (software`);
      expect(charts[0].curves).toHaveLength(3);
    });
  });
}
