// Drives the built demo in headless Chromium. A suite keeps one page, since opening one is slow.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchChromium, serve } from '../../scripts/chromium.mjs';
import { buildDemo } from '../../scripts/demo-build.mjs';

export const eventually = (read) => expect.poll(read, { timeout: 90_000 });

export class Driver {
  complaints = [];
  visits = 0;

  /** Builds, serves and launches for the present file. */
  constructor(webgpu) {
    beforeAll(async () => {
      this.folder = mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
      this.server = await serve(await buildDemo(this.folder));
      this.browser = await launchChromium({ webgpu });
    });
    afterEach(() => expect(this.complaints.splice(0)).toEqual([]));
    afterAll(async () => {
      await this.browser.close();
      await this.server.close();
      rmSync(this.folder, { recursive: true });
    });
  }

  /** A new page in place of the last. */
  async open(hash, { script, ...options } = {}) {
    await this.page?.close();
    const permissions = ['clipboard-read', 'clipboard-write'];
    const page = (this.page = await this.browser.newPage({ permissions, ...options }));
    page.setDefaultTimeout(90_000);
    page.on('pageerror', (error) => this.complaints.push(error.message));
    page.on('console', (message) => {
      // Chromium reports WebGPU's validation errors as warnings.
      const isInvalid = message.type() === 'warning' && /invalid|error/i.test(message.text());
      if (message.type() === 'error' || isInvalid) this.complaints.push(message.text());
    });
    page.on('request', (request) => {
      if (!request.url().startsWith(this.server.url)) this.complaints.push(request.url());
    });
    if (script) await page.addInitScript(script);
    await page.goto(`${this.server.url}#${new URLSearchParams(hash)}`);
    await this.settled();
  }

  /** Follows a link within the page. */
  async visit(hash) {
    if (!this.page) return this.open(hash);
    await this.page.evaluate(
      (target) =>
        new Promise((done) => {
          addEventListener('hashchange', () => done(), { once: true });
          location.hash = target;
        }),
      `${new URLSearchParams(hash)}&visit=${++this.visits}`,
    );
    await this.settled();
  }

  /** Waits until the view has failed, or has its result and the estimate of its error. */
  settled() {
    return this.page.waitForFunction(() => {
      const view = document.querySelector('section:not([hidden])');
      if (view.id === 'crossover') return true;
      if (view.ariaBusy !== 'false') return false;
      return view.classList.contains('stale') || /Estimated error[^…]/.test(view.textContent);
    });
  }

  async choose(selector, option) {
    await this.page.selectOption(selector, option);
    await this.settled();
  }

  async type(id, text) {
    await this.page.fill(`[id="${id}"]`, text);
    await this.settled();
  }

  text(selector) {
    return this.page.textContent(selector);
  }

  /** The first number after `label`. */
  async figure(selector, label) {
    const [, written] = new RegExp(`${label}([−\\d.e]+)`).exec(await this.text(selector));
    return Number(written.replaceAll('−', '-'));
  }

  /** Red, green and blue at shares of a plot's frame, from its lower left corner. */
  colourAt(selector, shares) {
    const read = (chart, [across, up]) => {
      const { offsetLeft, offsetTop, clientWidth, clientHeight } = chart.querySelector('.u-over');
      const [x, y] = [offsetLeft + across * clientWidth, offsetTop + (1 - up) * clientHeight];
      return [...chart.querySelector('canvas').getContext('2d').getImageData(x, y, 1, 1).data];
    };
    return this.page.$eval(selector, read, shares);
  }

  async saved(button) {
    const { page } = this;
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      page.press(button, 'Enter'),
    ]);
    return readFileSync(await download.path(), 'utf8');
  }

  async savedRows(button) {
    const [, ...lines] = (await this.saved(button)).trim().split('\n');
    return lines.map((line) => line.split(',').map(Number));
  }

  /** Stops once the first pair of engines has a size in common. */
  async startAndStopBenchmark() {
    await this.visit('view=crossover');
    await this.page.click('#bench-run');
    await eventually(() => this.text('#panels td')).toMatch(/2\^\d/);
    await this.page.click('#bench-run');
    await eventually(() => this.text('#bench-status')).toContain('Stopped.');
    return JSON.parse(await this.saved('#bench-json'));
  }
}
