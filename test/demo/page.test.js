// The demo in Chromium without WebGPU.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { rampAt } from '../../src/plot/palette.js';
import { PRESETS } from '../../demo/presets.js';
import { hasChromium } from '../../scripts/chromium.mjs';
import { unavailable } from '../support/gpu-skip.js';
import { Driver, eventually } from './driver.js';
import { fieldAndDiagramTests } from './page-fields.js';
import { paper, relaxation, thinned, worstError } from './solutions.js';

const LIBRARY_WORDS = /tEnd|maxRank|maxStep|breakpoints|format|device|estimate:|y0|rhs|`/;

if (!hasChromium()) unavailable('the demo', 'there is no Chrome; set CHROME_PATH');
else {
  const demo = new Driver('none');
  const solution = () => demo.savedRows('#solve-csv');
  const labels = () => demo.page.locator('#values label:visible').allTextContents();

  describe('Solve', () => {
    test("plots the paper's problem, and zooms to single steps of 2^40", async () => {
      await demo.visit('');
      const { page } = demo;
      await eventually(() => demo.text('#notice')).toContain('no WebGPU');
      expect(await demo.text('#solve-facts')).toMatch(/CPU QTT.*kB.*8\.8 TB/);
      expect(await demo.figure('#solve-facts', 'Estimated error')).toBeLessThan(1e-9);
      expect(await page.isVisible('#ranks canvas')).toBe(true);
      const rows = await solution();
      expect([rows[0], rows.at(-1)[0]]).toEqual([[0, 1], 10]);
      expect(worstError(rows, paper)).toBeLessThan(5e-9);

      await page.hover('#solution .u-over');
      await eventually(() => demo.text('#solution .u-value')).not.toBe('');
      const [t, ...plotted] = (await page.locator('#solution .u-value').allTextContents()).map(
        Number,
      );
      expect(plotted).toEqual([expect.closeTo(paper(t), 8), expect.closeTo(paper(t), 8)]);

      const { x, y, width } = await page.locator('#solution .u-over').boundingBox();
      await page.mouse.move(x + 0.2 * width, y + 50);
      await page.mouse.down();
      await page.mouse.move(x + 0.4 * width, y + 50, { steps: 3 });
      await page.mouse.up();
      await eventually(() => demo.text('#window')).not.toContain('from step 0');
      for (let k = 0; k < 14; k++) await page.press('#zoom-in', 'Enter');
      await eventually(() => demo.text('#window')).toMatch(/^8 steps/);
      const close = await solution();
      expect(close[0][0]).toBeCloseTo(3, 1);
      expect(close.map(([time]) => ((time - close[0][0]) * 2 ** 40) / 10)).toEqual([
        0, 1, 2, 3, 4, 5, 6, 7, 8,
      ]);
      expect(worstError(close, paper)).toBeLessThan(5e-9);
    });

    test('takes fewer steps on a full engine, and says so', async () => {
      await demo.visit('steps=16');
      await demo.page.selectOption('#engine', 'cpu-full');
      await demo.type('steps', '2^40');
      expect(await demo.text('#solve-facts')).toMatch(/CPU full.*65,536 steps/);
      expect(await demo.text('#solve-warnings')).toContain('takes 2^16');
    });

    test('gives a typed equation its sliders, and keeps all in the URL', async () => {
      await demo.visit('steps=16');
      await demo.type('equations', "n' = r*n*(1 - n)");
      await demo.choose('#grid', 'steps');
      await demo.type('steps', '2^40');
      expect(await labels()).toEqual(['r', 'n(0)']);
      expect(await demo.text('#solve-warnings')).toContain('solved to a tolerance');
      expect(await demo.page.isVisible('#tolerance')).toBe(true);
      await demo.choose('#grid', 'tolerance');
      await demo.type('tolerance', '1e-11');
      await demo.type('set.n(0)', '0.1');
      for (let k = 0; k < 4; k++) await demo.page.getByLabel(/^r slider/).press('ArrowLeft');
      await eventually(() => demo.page.url()).toMatch(/set\.r=0\.8$/);
      await demo.page.reload();
      await demo.settled();
      const logistic = (t) => 1 / (1 + 9 * Math.exp(-0.8 * t));
      expect(worstError(await solution(), logistic)).toBeLessThan(1e-11);
    });

    test('solves a newly typed equation to a tolerance, with all of it in view', async () => {
      await demo.visit('from=0.5&to=0.6');
      await demo.type('equations', "n' = n*(1 - n)");
      expect(await demo.text('#window')).toContain('t from 0 to 10 in view');
      expect(await demo.text('#solve-warnings')).toBe('');
      expect(await demo.page.isVisible('#tolerance')).toBe(true);
    });

    test('finds the estimated error of a low order in the first steps', async () => {
      await demo.visit('set.alpha=0.05');
      const found = await demo.figure('#largest-error', 'in view: ');
      expect(found).toBeGreaterThan(1e-4);
      expect((await demo.figure('#solve-facts', 'Estimated error')) / found).toBeCloseTo(1, 0);
    });

    test('asks for a slope when the order passes 1', async () => {
      await demo.visit('forcing=0&grid=tolerance');
      await demo.type('set.alpha', '2');
      expect(await labels()).toEqual(['alpha', 'mass', 'forcing', 'y(0)', "y'(0)"]);
      await demo.type("set.y'(0)", '3');
      expect(worstError(await solution(), (t) => Math.cos(t) + 3 * Math.sin(t))).toBeLessThan(1e-7);
    });

    test('opens a URL of version 0.1', async () => {
      await demo.visit('alpha=0.7&mass=-1e5&y0=2&forcing=0&time=log&engine=cpu-qtt');
      const rows = await solution();
      expect(rows[0][0]).toBe(10 / 2 ** 40);
      const late = rows.filter(([t]) => t > 1e-4);
      expect(worstError(late, (t) => 2 * relaxation(0.7, t, -1e5))).toBeLessThan(1e-9);
    });

    test('solves the examples, and says from when chaos is not verified', async () => {
      await demo.visit('steps=16&tEnd=1');
      const solved = PRESETS.filter(({ state }) => state.view === 'solve');
      const examples = solved.slice(process.env.ALL_CASES ? 1 : -4);
      for (const { name, state } of examples) {
        await demo.choose('#preset', name);
        expect(await demo.text('#solve-failure')).toBe('');
        expect(await demo.text('#code')).toContain(state.equations.split('\n')[0]);
        expect(await demo.page.isVisible('#phase canvas')).toBe(state.equations.includes('\n'));
        if (name !== 'Lorenz attractor')
          expect(await demo.figure('#solve-facts', 'Estimated error')).toBeLessThan(1e-7);
      }
      const time = await demo.figure('#solve-warnings', 'not verified from t = ');
      expect(time).toBeGreaterThan(2);
      expect(time).toBeLessThan(20);
      expect(await demo.text('#solve-facts')).toContain('Estimated errorunknown');
    });

    test('shows the warnings and the estimated error of a coarse grid', async () => {
      await demo.visit('alpha=0.9&mass=-5000&forcing=0&steps=500');
      expect(await demo.text('#solve-warnings')).toMatch(/ring.*solve to a tolerance/);
      const error = worstError(await solution(), (t) => relaxation(0.9, t, -5000));
      expect((await demo.figure('#solve-facts', 'Estimated error')) / error).toBeCloseTo(1, 1);
    });

    test('measures the error of a growing solution by its size', async () => {
      await demo.visit('mass=5&forcing=1');
      expect((await solution()).at(-1)[1]).toBeGreaterThan(1e30);
      expect(await demo.figure('#largest-error', 'in view: ')).toBeLessThan(1e-9);
    });

    test('draws the envelope of a wave that is too fine', async () => {
      await demo.visit('alpha=1&y0=-0.5&forcing=sin(t)&tEnd=1e4&steps=2^16');
      expect(await demo.text('#window')).toContain('envelope');
      for (const [, , low, high] of await solution()) {
        expect(low).toBeCloseTo(-Math.SQRT1_2, 1);
        expect(high).toBeCloseTo(Math.SQRT1_2, 1);
      }
      await demo.page.click('#zoom-in');
      await eventually(() => demo.text('#window')).not.toContain('envelope');
    });

    test('explains a fault in the words of the page, and greys the old result', async () => {
      await demo.visit('steps=256&forcing=1');
      const { page } = demo;
      for (const [id, text, reason, place = id] of [
        ['equations', 'D^alpha y = sin(t', 'of the equation'],
        ['equations', "y' = y^2", 'end time', 'tEnd'],
        ['set.forcing', 'log(t-1)', 'NaN', 'equations'],
        ['set.mass', '1e4', 'grows too fast', 'steps'],
        ['set.y(0)', 't', 'finite number'],
        ['steps', '2^51', '2^50'],
      ]) {
        const good = await page.inputValue(`[id="${id}"]`);
        await demo.type(id, text);
        expect(await demo.text(`[id="${place}-fault"]`)).toContain(reason);
        expect(await page.getAttribute(`[id="${place}"]`, 'aria-invalid')).toBe('true');
        expect(await demo.text('#solve-failure')).toMatch(/^Not solved/);
        expect(await demo.text('#solve-failure')).not.toMatch(LIBRARY_WORDS);
        for (const part of ['#largest-error', '#solve-facts', '#solve-csv', '#code'])
          expect(await page.isVisible(part)).toBe(false);
        expect(await page.$eval('#solution', (plot) => getComputedStyle(plot).opacity)).toBe('0.2');
        await demo.type(id, good);
        if (id === 'equations') await demo.choose('#grid', 'steps');
        expect(await page.isVisible('#largest-error')).toBe(true);
      }
      await demo.visit('forcing=sin(1000*t*t)');
      expect(await demo.text('#solve-failure')).toContain('does not compress');
      expect(await demo.text('#solve-failure')).not.toMatch(LIBRARY_WORDS);
    });

    test('keeps markup as text in the page and the URL', async () => {
      const markup = '"><img src=x id=made>&a=#';
      const keys = ['equations', 'view', 'from', 'swept', 'up', 'set.mass', `set.${markup}`];
      await demo.visit(keys.map((key) => [key, markup]));
      expect(await demo.text('#solve-failure')).toContain(markup);
      await demo.type('equations', 'D^alpha y = mass*y');
      expect(await demo.text('[id="set.mass-fault"]')).toContain(markup);
      await eventually(() => demo.page.url()).toContain('mass*y');
      const { hash } = new URL(demo.page.url());
      expect(hash).not.toMatch(/[<>"]/);
      expect(new URLSearchParams(hash.slice(1)).get('set.mass')).toBe(markup);
      expect(await demo.page.locator('#made').count()).toBe(0);
    });

    test('takes any name, and keeps typed text as text in the SVG, the CSV and the code', async () => {
      const equations = "constructor' = -__proto__*constructor*(t<svg && t>-1)";
      await demo.visit({ equations, 'set.__proto__': '0.5', 'set.svg': '4', grid: 'tolerance' });
      expect(await labels()).toEqual(['__proto__', 'svg', 'constructor(0)']);
      expect(await demo.saved('#solve-csv')).toMatch(/^t,constructor\n/);
      const parsed = await demo.page.evaluate(
        (text) => {
          const svg = new DOMParser().parseFromString(text, 'image/svg+xml');
          return [svg.querySelector('title').textContent, svg.querySelector('parsererror')];
        },
        await demo.saved('#solve-svg'),
      );
      expect(parsed).toEqual([`${equations}; __proto__ = 0.5; svg = 4; constructor(0) = 1`, null]);

      await demo.page.click('#copy');
      await eventually(() => demo.text('#copied')).toBe('Copied.');
      const code = await demo.page.evaluate(() => navigator.clipboard.readText());
      const printed = execFileSync(process.execPath, ['--input-type=module', '-e', code]);
      const [name, value] = String(printed).split(' ');
      expect([name, parseFloat(value)]).toEqual(['constructor', expect.closeTo(Math.exp(-2), 7)]);
    });
  });

  describe('Sweep', () => {
    test('draws a heat map', async () => {
      await demo.visit('view=sweep&forcing=0');
      expect(await demo.page.isVisible('#surface')).toBe(false);
      const rows = await demo.savedRows('#sweep-csv');
      expect(rows).toHaveLength(49 * 513);
      expect(worstError(thinned(rows), (alpha, t) => relaxation(alpha, t))).toBeLessThan(1e-4);
      const least = await demo.figure('#sweep-scale .least', 'y = ');
      const pixel = await demo.colourAt('#heat-map', [0.25, 0.75]);
      rampAt((relaxation(1.45, 2.5) - least) / (1 - least)).forEach((part, k) =>
        expect(Math.abs(pixel[k] - part)).toBeLessThan(6),
      );
    });

    test('follows the stiff example', async () => {
      await demo.visit('steps=16');
      await demo.choose('#preset', 'Stiff relaxation');
      await demo.page.click('#show-sweep');
      await demo.settled();
      const rows = thinned(await demo.savedRows('#sweep-csv'));
      expect(worstError(rows, (alpha, t) => relaxation(alpha, t, -1e5))).toBeLessThan(1e-4);
    });

    test('varies any value of a nonlinear system, and draws any unknown', async () => {
      await demo.visit({ view: 'sweep', equations: "u' = -k*u^2\nv' = u", drawn: 'v' });
      const byRate = await demo.savedRows('#sweep-csv');
      expect([byRate[0][0], byRate.at(-1)[0]]).toEqual([0.5, 1.5]);
      expect(worstError(byRate, (k, t) => 1 + Math.log1p(k * t) / k)).toBeLessThan(1e-4);
      await demo.choose('#swept', 'u(0)');
      const byStart = await demo.savedRows('#sweep-csv');
      expect(worstError(byStart, (u, t) => 1 + Math.log1p(u * t))).toBeLessThan(1e-4);
    });

    test('names the value at which it fails', async () => {
      await demo.visit({ view: 'sweep', equations: "y' = k*y^2" });
      expect(await demo.text('#sweep-failure')).toMatch(/At k = 0.5: .*blows up near t = 2\b/);
      expect(await demo.text('#sweep-title')).toBe('Sweep');
    });
  });

  fieldAndDiagramTests(demo);

  test('measures the crossovers of both methods on the CPU alone', async () => {
    const { adapter, charts, complete } = await demo.startAndStopBenchmark();
    expect([adapter, complete]).toEqual([null, false]);
    expect(charts[0].crossovers).toHaveLength(2);
    expect(await demo.text('#panels table')).toMatch(/AutomaticDivide and conquerCPU full/);
    expect(await demo.text('#bench-key')).not.toContain('GPU');
  });

  test('links to docs that are served, as are the pages and pictures that they link to', async () => {
    const pages = readdirSync(demo.folder, { recursive: true }).filter((file) =>
      /\.html$/.test(file),
    );
    const urls = pages.flatMap((file) =>
      [...readFileSync(join(demo.folder, file), 'utf8').matchAll(/(?:href|src)="([^"#]+)/g)].map(
        ([, link]) => new URL(link, demo.server.url + file).href,
      ),
    );
    const own = [...new Set(urls)].filter((url) => url.startsWith(demo.server.url));
    expect(own).toContain(`${demo.server.url}docs/demo.png`);
    for (const url of own)
      expect([url, (await fetch(url, { method: 'HEAD' })).status]).toEqual([url, 200]);
    await demo.page.click('footer >> text=Equations');
    expect(await demo.text('h2#formulas')).toBe('Formulas');
  });

  test('fits a phone, zooms by touch, and names every control', async () => {
    await demo.open('steps=256', { viewport: { width: 375, height: 667 }, hasTouch: true });
    const { page } = demo;
    await page.waitForSelector('#notice');
    const { x, y, width, height } = await page.locator('#solution .u-over').boundingBox();
    expect(y + height).toBeLessThan(667);

    const session = await page.context().newCDPSession(page);
    const touch = (type, ...shares) =>
      session.send('Input.dispatchTouchEvent', {
        type,
        touchPoints: shares.map((share) => ({ x: x + share * width, y: y + 50 })),
      });
    await touch('touchStart', 0.25);
    for (const share of [0.4, 0.6, 0.75]) await touch('touchMove', share);
    await touch('touchEnd');
    await eventually(() => demo.text('#window')).toMatch(/^12\d steps in view, from step 6\d/);

    for (const view of ['solve', 'crossover', 'field', 'sweep']) {
      await page.press(`#show-${view}`, 'Enter');
      await page.waitForSelector(`#${view} canvas`);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    }
    const unnamed = await page.$$eval('input, select, textarea', (controls) =>
      controls.filter(({ labels, ariaLabel }) => !labels.length && !ariaLabel).map(({ id }) => id),
    );
    expect(unnamed).toEqual([]);
  });
}
