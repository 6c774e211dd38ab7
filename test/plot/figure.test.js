import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitScale } from '../../src/plot/axis.js';
import { renderFigure } from '../../src/plot/figure.js';

const chart = (series, rest) =>
  renderFigure({ panels: [{ x: { label: 'x' }, y: { label: 'y' }, series, ...rest }] });
const pathOf = (svg) => /<path d="([^"]*)"/.exec(svg)[1];
const pointsOf = (svg) =>
  [...pathOf(svg).matchAll(/[ML]([\d.]+) ([\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
const labels = (scale, range) =>
  fitScale({ scale }, range, 400, 'horizontal').ticks.map(({ text, exponent }) =>
    exponent ? `${text}^${exponent}` : text,
  );

test('ticks are round numbers', () => {
  expect(labels('linear', [0, 10])).toEqual(['0', '2', '4', '6', '8', '10']);
  expect(labels('linear', [-0.1, 0.3])).toEqual(['−0.1', '0.0', '0.1', '0.2', '0.3']);
  expect(labels('log', [0.01, 10])).toEqual(['10^−2', '10^−1', '10^0', '10^1']);
  expect(labels('log', [1, 10])).toEqual(['1', '2', '5', '10']);
  expect(labels('log2', [2 ** 10, 2 ** 30])).toEqual(['2^12', '2^16', '2^20', '2^24', '2^28']);
});

test('a point lies on the grid line of its value', () => {
  const svg = chart([{ x: [1, 100, 1e4], y: [0, 6, 10] }], { x: { label: 'x', scale: 'log' } });
  const [x, y] = pointsOf(svg)[1];
  expect(svg).toMatch(new RegExp(`<line x1="${x}"[^>]*><text[^>]*>10<tspan[^>]*>2<`));
  expect(svg).toMatch(new RegExp(`<line [^>]*y1="${y}"[^>]*><text[^>]*>6<`));
});

test('text is escaped wherever it stands', () => {
  const label = '<b>&"\u0000';
  const panel = { title: label, note: label, x: { label }, y: { label }, marks: [{ x: 1, label }] };
  const svg = renderFigure({
    title: label,
    panels: [{ ...panel, series: [{ label, x: [1], y: [1] }] }],
  });
  expect(svg.match(/&#60;b&#62;&#38;&#34;/g)).toHaveLength(8);
  expect(svg).not.toContain('\u0000');
});

test('values that an axis cannot show leave gaps', () => {
  const series = [{ x: [1, 2, 3, 4, 5, 6, 7], y: [1, 2, NaN, 3, 0, 4, 5] }];
  expect(pathOf(chart(series)).match(/M/g)).toHaveLength(2);
  expect(pathOf(chart(series, { y: { label: 'y', scale: 'log' } })).match(/M/g)).toHaveLength(3);
});

test('a million points make a small file that keeps a single spike', () => {
  const x = Float64Array.from({ length: 1e6 }, (_, j) => j);
  const svg = chart([{ x, y: x.map((j) => (j === 654321 ? 9 : Math.sin(j))) }]);
  expect(svg.length).toBeLessThan(100_000);
  expect(pointsOf(svg).filter(([, y]) => y < 100)).toHaveLength(1);
});

test('any data stay inside the frame, on axes with distinct ticks', () => {
  const scale = fc.constantFrom('linear', 'log', 'log2');
  const close = fc.tuple(fc.double(), fc.integer({ min: 0, max: 17 }));
  const values = fc.oneof(
    fc.array(fc.double(), { maxLength: 4 }),
    close.map(([value, digits]) => [value, value * (1 + 10 ** -digits)]),
  );
  fc.assert(
    fc.property(values, scale, (y, scale) => {
      const svg = chart([{ x: y.map((_, j) => j), y }], { y: { label: 'y', scale } });
      expect(svg).not.toMatch(/NaN|Infinity|undefined/);
      expect(pathOf(svg)).not.toContain('-');
      for (const [, top] of pointsOf(svg)) expect(top).toBeLessThanOrEqual(360);
      const ticks = [...svg.matchAll(/"end">(.*?)<\/text>/g)].map(([, text]) => text);
      expect(ticks.length).toBeGreaterThan(0);
      expect(new Set(ticks).size).toBe(ticks.length);
    }),
    { numRuns: 20 * fc.readConfigureGlobal().numRuns },
  );
});

test('series of unequal lengths are refused', () => {
  expect(() => chart([{ x: [1, 2], y: [1] }])).toThrow(/as long as its x/);
});

test('panels with one logarithmic axis have the same ticks on it', () => {
  const panel = (y) => ({
    x: { label: 'x' },
    y: { label: 'ms', scale: 'log' },
    series: [{ x: [0, 1], y }],
  });
  const [narrow, wide] = renderFigure({ panels: [panel([20, 300]), panel([1, 1e4])] })
    .split('<g ')
    .slice(1)
    .map((markup) => markup.match(/"end">.*?<\/text>/g));
  expect(wide).toHaveLength(5);
  expect(narrow).toEqual(wide);
});
