// The demo in Chromium with WebGPU, on a software adapter.
import { beforeAll, expect, test } from 'vitest';
import { hasChromium } from '../../scripts/chromium.mjs';
import { unavailable } from '../support/gpu-skip.js';
import { Driver, eventually } from './driver.js';
import {
  DECAYING_WAVE,
  decayingWave,
  paper,
  PLANE,
  plane,
  relaxation,
  thinned,
  worstError,
} from './solutions.js';

/** Runs in the page: keeps its device, and counts the bytes that it maps for reading. */
function watchGpu() {
  const [{ requestDevice }, { mapAsync }] = [GPUAdapter.prototype, GPUBuffer.prototype];
  globalThis.bytesRead = 0;
  GPUAdapter.prototype.requestDevice = async function (...given) {
    return (globalThis.device = await requestDevice.apply(this, given));
  };
  GPUBuffer.prototype.mapAsync = function (mode, offset = 0, size = this.size - offset) {
    globalThis.bytesRead += size;
    return mapAsync.call(this, mode, offset, size);
  };
}

if (!hasChromium()) unavailable('the demo with WebGPU', 'there is no Chrome; set CHROME_PATH');
else {
  const demo = new Driver('software');
  beforeAll(() => demo.open('view=crossover', { script: watchGpu }));
  const picture = async () =>
    (await demo.page.locator('#surface canvas').screenshot()).toString('base64');

  test('draws the sweep from the buffer, without reading it back', async () => {
    await demo.visit('view=sweep&forcing=0&alphaFrom=0.4&alphaTo=1');
    const { page } = demo;
    expect(await demo.text('#sweep-facts')).toMatch(/GPU full.*software.*solveToBuffer/);
    // The values take 4 kB a row.
    expect(await page.evaluate(() => globalThis.bytesRead)).toBeLessThan(49 * 200);
    const rows = await demo.savedRows('#sweep-csv');
    expect(worstError(thinned(rows), (alpha, t) => relaxation(alpha, t))).toBeLessThan(3e-3);
    const least = Math.min(...rows.map(([, , y]) => y));
    expect((await demo.figure('#sweep-scale .least', 'y = ')) / least).toBeCloseTo(1, 2);
    expect(await demo.text('#sweep-scale .most')).toBe('1');

    await page.waitForSelector('#surface .labels b');
    await page.addStyleTag({ content: '.labels { opacity: 0 } #surface { outline: none }' });
    const first = await picture();
    // An empty canvas packs into a few kB.
    expect(first.length).toBeGreaterThan(50_000);
    await page.press('#surface', 'ArrowLeft');
    await eventually(picture).not.toBe(first);
    const second = await picture();
    await page.dragAndDrop('#surface', '#surface', { targetPosition: { x: 200, y: 200 } });
    await eventually(picture).not.toBe(second);
  });

  test('solves a sweep that is too stiff for an even grid on the CPU', async () => {
    await demo.visit('view=sweep&forcing=0&mass=-1e4');
    expect(await demo.text('#sweep-facts')).toContain('CPU adaptive');
    const rows = thinned(await demo.savedRows('#sweep-csv'));
    expect(worstError(rows, (alpha, t) => relaxation(alpha, t, -1e4))).toBeLessThan(1e-4);
    expect((await picture()).length).toBeGreaterThan(30_000);
  });

  test('says so when the device is lost, and draws a heat map', async () => {
    await demo.visit('view=sweep&forcing=0&alphaFrom=0.4&alphaTo=1');
    expect(await demo.page.isVisible('#notice')).toBe(false);
    await demo.page.evaluate(() => globalThis.device.destroy());
    await demo.page.waitForSelector('#heat-map canvas');
    expect(await demo.text('#notice')).toContain('The GPU was lost');
    expect(await demo.page.isVisible('#surface')).toBe(false);
  });

  test('solves on the GPU, and calls the adapter software', async () => {
    await demo.visit('engine=gpu-full&steps=1024');
    expect(await demo.text('#solve-facts')).toMatch(/GPU full.*software/);
    const rows = (await demo.savedRows('#solve-csv')).filter(([t]) => t > 1);
    expect(worstError(rows, paper)).toBeLessThan(1e-4);
  });

  test('solves a field and a parameter plane on the GPU, if told to', async () => {
    await demo.visit({ ...DECAYING_WAVE, device: 'gpu' });
    expect(await demo.text('#field-facts')).toMatch(/DeviceGPU.*software/);
    expect(worstError(await demo.savedRows('#field-csv'), decayingWave)).toBeLessThan(1e-3);

    await demo.visit({ ...PLANE, device: 'gpu' });
    expect(await demo.text('#sweep-facts')).toMatch(/DeviceGPU.*software/);
    expect(worstError(await demo.savedRows('#sweep-csv'), plane)).toBeLessThan(2e-3);
  });

  test('measures the crossovers with the GPU', async () => {
    const { adapter, charts } = await demo.startAndStopBenchmark();
    expect(adapter.software).toBe(true);
    expect(await demo.text('#bench-status')).toContain(`${adapter.name} (software`);
    expect(await demo.text('#panels table')).toContain('GPU full (software)');
    expect(charts[0].crossovers).toHaveLength(4);
  });
}
