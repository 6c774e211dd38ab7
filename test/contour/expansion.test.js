import { describe, expect, test } from 'vitest';
import { analyticSequence, expandedSequence } from '../../src/base/analytic.js';
import { expansionAt } from '../../src/base/expansion.js';
import { fillFrom } from '../../src/base/sequence.js';

const powers = (exponent) => (j) => (j + 1) ** exponent;
const MODES = [
  { re: 0.5, im: 0, rate: -1e-4, turns: 0.5, from: 64 },
  { re: 0.3, im: -0.2, rate: 1e-5, turns: 0.0123, from: 256 },
];
const withModes = (count) =>
  expandedSequence(count, {
    ...analyticSequence(count, powers(-0.5)).expansion(count),
    modes: MODES,
  });

describe('expansions', () => {
  test.each([-3, -1.5, -0.2, 0, 0.75, 3])('j^%s is met to round-off on every level', (exponent) => {
    const at = powers(exponent);
    const sequence = analyticSequence(2 ** 50, at);
    const expansion = sequence.expansion(2 ** 50);
    for (let t = 0; t < 50; t++) {
      const size = Math.max(at(2 ** t), at(2 ** (t + 1)));
      let worst = 0;
      for (let i = 0; i < 64; i++) {
        const j = Math.floor(2 ** t * (1 + i / 64));
        const [filled] = fillFrom(sequence, new Float64Array(1), j);
        worst = Math.max(
          worst,
          Math.abs(expansionAt(expansion, j) - at(j)),
          Math.abs(filled - at(j)),
        );
      }
      expect(worst / size).toBeLessThan(2e-15);
    }
  });

  test('modes are added from their first index on', () => {
    const values = fillFrom(withModes(5000), new Float64Array(5000));
    const errors = values.map((value, j) => {
      const angle = 2 * Math.PI * 0.0123 * j;
      const ringing = j < 64 ? 0 : 0.5 * (-1) ** j * Math.exp(-1e-4 * j);
      const wave = Math.exp(1e-5 * j) * (0.3 * Math.cos(angle) + 0.2 * Math.sin(angle));
      return Math.abs(value - (j + 1) ** -0.5 - ringing - (j < 256 ? 0 : wave));
    });
    expect(Math.max(...errors)).toBeLessThan(1e-13);
  });

  test.each([1, 37, 2048])('values do not depend on pieces of %s', (piece) => {
    for (const make of [withModes, (count) => analyticSequence(count, powers(0.3))]) {
      const [sequence, pieces] = [make(9000), new Float64Array(9000)];
      for (let j = 0; j < 9000; j += piece) fillFrom(sequence, pieces.subarray(j, j + piece), j);
      expect(pieces).toEqual(fillFrom(make(9000), new Float64Array(9000)));
    }
  });
});
