// The Field view and the diagrams. They run in the browser of page.test.js, since a second one is slow to start.
import { describe, expect, test } from 'vitest';
import { rampAt } from '../../src/plot/palette.js';
import { eventually } from './driver.js';
import { DECAYING_WAVE, decayingWave, PLANE, plane, worstError } from './solutions.js';

export function fieldAndDiagramTests(demo) {
  const expectLevel = async (selector, shares, level) => {
    const colour = await demo.colourAt(selector, shares);
    rampAt(level).forEach((part, k) => expect(Math.abs(colour[k] - part)).toBeLessThan(16));
  };

  describe('Field', () => {
    test('draws each frame of a typed field, under one colour bar', async () => {
      await demo.visit(DECAYING_WAVE);
      expect(await demo.text('#field-facts')).toMatch(/CPU.*16 × 16.*41 times.*space and time/);
      expect(await demo.text('#field-title')).toBe('u at t = 1');
      const rows = await demo.savedRows('#field-csv');
      expect([rows.length, rows[0][0]]).toEqual([256, 1]);
      expect(worstError(rows, decayingWave)).toBeLessThan(1e-3);

      await demo.page.press('#frame', 'Home');
      await eventually(() => demo.text('#field-title')).toBe('u at t = 0');
      expect(await demo.text('#field-scale')).toBe('u = −11');
      // The cells at x = π/2, y = π/8 and at x = π/2, y = π/2.
      await expectLevel('#field-map', [4.5 / 16, 2.5 / 16], (1 + Math.SQRT1_2) / 2);
      await expectLevel('#field-map', [4.5 / 16, 8.5 / 16], 0);
      await demo.page.press('#frame', 'End');
      await demo.page.press('#frame', 'ArrowLeft');
      await demo.page.click('#play');
      await eventually(() => demo.text('#field-title')).toBe('u at t = 1');
    });

    test('explains a fault beside its input', async () => {
      await demo.visit(DECAYING_WAVE);
      await demo.type('domain', 'x = 1');
      expect(await demo.text('#domain-fault')).toContain('as in x = 0:1');
      expect(await demo.text('#field-title')).toBe('Field');
    });

    test('keeps the frames so far when stopped, and claims no error for them', async () => {
      await demo.visit(DECAYING_WAVE);
      await demo.page.selectOption('#preset', 'Gray-Scott');
      await eventually(() => demo.text('#field-title')).toMatch(/^v at/);
      await demo.page.click('#field-stop');
      await eventually(() => demo.text('#field-stop')).toBe('Solve again');
      expect(await demo.text('#field-facts')).toContain('Estimated errorunknown');
      expect(await demo.text('#field-failure')).toBe('');
    });

    test('has a problem of its own, and Back returns to the view before', async () => {
      await demo.visit(DECAYING_WAVE);
      const { page } = demo;
      await page.click('#show-solve');
      expect(await page.inputValue('#equations')).not.toContain('lap');
      await page.click('#show-crossover');
      await page.goBack();
      await page.waitForSelector('#solve');
      await page.goBack();
      await page.waitForSelector('#field');
      expect(await page.inputValue('#equations')).toBe(DECAYING_WAVE.equations);
    });
  });

  test('draws a parameter plane, and then a bifurcation diagram', async () => {
    await demo.visit(PLANE);
    expect(await demo.text('#sweep-title')).toBe('u at t = 1, against k and u(0)');
    expect(await demo.text('#sweep-facts')).toMatch(/DeviceCPU.*Time.*Verified9 of 9/);
    const rows = await demo.savedRows('#sweep-csv');
    expect(rows).toHaveLength(9);
    expect(worstError(rows, plane)).toBeLessThan(1e-3);
    await expectLevel('#diagram-plot', [1 / 6, 5 / 6], 1);
    await expectLevel('#diagram-plot', [5 / 6, 1 / 6], 0);

    await demo.choose('#diagram', 'bifurcation');
    expect(await demo.text('#sweep-title')).toBe('Peaks of u after t = 0.5, against k');
    expect(worstError(await demo.savedRows('#sweep-csv'), (k) => plane(k, 1))).toBeLessThan(1e-3);
  });
}
