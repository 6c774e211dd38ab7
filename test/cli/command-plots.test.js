import { expect, test } from 'vitest';
import { fieldPanels } from '../../src/cli/field/panels.js';
import { get, linesOf, refusal, result } from './command-support.js';

/** The height in pixels of the grid line with this label. */
const heightOf = (svg, label) =>
  Number(new RegExp(`y2="([\\d.]+)"[^>]*/><text[^>]*"end">${label}<`).exec(svg)[1]);

test('log time shows the whole decay', () => {
  result('solve "D^0.5 y = -y" --y0 1 --t-end 1e6 --spacing log --samples 2 --plot y.svg');
  const svg = get('y.svg');
  const [{ points }] = linesOf(svg);
  const [top, bottom] = ['1.0', '0.0'].map((label) => heightOf(svg, label));
  const valueOf = ([, height]) => (bottom - height) / (bottom - top);
  expect(valueOf(points[0])).toBeGreaterThan(0.99);
  expect(valueOf(points.at(-1))).toBeLessThan(0.001);
});

test('a log axis straightens an exponential, and no two curves of a sweep share a colour', () => {
  const names = Array.from({ length: 10 }, (_, k) => `y(k=${k + 1})`);
  result(`solve "y' = -k*y" --y0 1 --at 1 --sweep k=1:1:10 --log-y --plot y.svg`, `t,${names}`);
  const lines = linesOf(get('y.svg'));
  expect(new Set(lines.map(({ colour }) => colour)).size).toBe(10);
  const { points } = lines[9];
  const [[x0, y0], [x1, y1]] = [points[0], points.at(-1)];
  const strays = points.map(([x, y]) => Math.abs(y - y0 - ((x - x0) * (y1 - y0)) / (x1 - x0)));
  expect(Math.max(...strays)).toBeLessThan(0.1);
});

test.each([
  [`"x' = y" "y' = -x" --phase x,y`, 't,x,y'],
  [`"y'' = -y" --phase y,y'`, 't,y'],
])('the phase portrait of %s is a circle', (line, header) => {
  result(`solve ${line} --y0 1,0 --at 2*pi --plot y.svg`, header);
  const [{ points }] = linesOf(get('y.svg'));
  const [x, y] = [0, 1].map((k) => {
    const places = points.map((point) => point[k]);
    const [low, high] = [Math.min(...places), Math.max(...places)];
    return places.map((place) => (2 * place - low - high) / (high - low));
  });
  expect(Math.max(...x.map((_, j) => Math.abs(Math.hypot(x[j], y[j]) - 1)))).toBeLessThan(1e-3);
});

test.each([
  [4, 0],
  [4, 2],
  [40, 0],
  [40, 1],
])(
  'a slice through %i cells an axis, across axis %i, has the values of its places',
  (cells, axis) => {
    const valueAt = (x, y, z) => x + 10 * y + 100 * z;
    const line = Float64Array.from({ length: cells }, (_, j) => (j + 0.5) / cells);
    const frame = [...line].flatMap((x) =>
      [...line].flatMap((y) => [...line].map((z) => valueAt(x, y, z))),
    );
    const u = {
      times: [1],
      coordinates: ['x', 'y', 'z'],
      axes: [line, line, line],
      at: valueAt,
      frame: () => frame,
    };
    const [{ title, heatMap }] = fieldPanels({ u }, Array(3).fill([0, 1]), { axis, place: 0.31 });
    const cut = Number(new RegExp(`${'xyz'[axis]} = (.*)`).exec(title)[1]);
    expect(Math.abs(cut - 0.31)).toBeLessThan(0.5 / cells);
    const place = [heatMap.x[2], heatMap.y[7]].toSpliced(axis, 0, cut);
    expect(heatMap.values[2 * heatMap.y.length + 7]).toBeCloseTo(valueAt(...place), 9);
  },
);

test.each([
  ['--log-y', /^--log-y needs --plot/],
  ['--phase y --plot y.svg', /^--phase takes two names/],
  ['--phase x,y --plot y.svg', /^--phase names x, but the unknowns are y/],
])('refuses %s', async (flags, message) =>
  expect(await refusal(`"y' = 1" --y0 1 --at 1 ${flags}`)).toMatch(message),
);
