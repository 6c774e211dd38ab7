import { crc32, inflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { renderFigure } from '../../src/plot/figure.js';

const chart = (panel) =>
  renderFigure({ panels: [{ x: { label: 'x' }, y: { label: 'y' }, series: [], ...panel }] });

/** The palette indices of the first image, in rows from the top, read with Node's own zlib. */
function shadesOf(svg) {
  const png = Buffer.from(/base64,([^"]*)"/.exec(svg)[1], 'base64');
  const chunks = {};
  for (let at = 8; at < png.length; at += 12 + png.readUInt32BE(at)) {
    const body = png.subarray(at + 4, at + 8 + png.readUInt32BE(at));
    expect(png.readUInt32BE(at + 4 + body.length)).toBe(crc32(body));
    chunks[body.toString('latin1', 0, 4)] = body.subarray(4);
  }
  const [width, height] = [0, 4].map((at) => chunks.IHDR.readUInt32BE(at));
  const lines = inflateSync(chunks.IDAT);
  return Array.from({ length: height }, (_, row) => [
    ...lines.subarray(row * (width + 1) + 1, (row + 1) * (width + 1)),
  ]);
}

test('a heat map has y upwards, a gap for NaN, and a bar over its values', () => {
  const svg = chart({
    heatMap: { x: [0, 1, 2], y: [5, 6], values: [10, 20, 15, NaN, 30, 10] },
    colourBar: { label: 'u' },
  });
  const widened = (list) => list.flatMap((one) => Array(96 / list.length).fill(one));
  expect(shadesOf(svg)).toEqual(widened([widened([128, 0, 1]), widened([1, 65, 255])]));
  expect(svg).toMatch(/"start">10<.*"start">30</s);
});

test('uneven cells get their own widths', () => {
  const [row] = shadesOf(chart({ heatMap: { x: [0, 1, 9], y: [0], values: [0, 1, 2] } }));
  // The edges are at -0.5, 0.5, 5 and 13.
  const shares = [1, 128, 255].map(
    (shade) => row.filter((one) => one === shade).length / row.length,
  );
  [1, 4.5, 8].forEach((width, k) => expect(shares[k]).toBeCloseTo(width / 13.5, 2));
});

test('a million cells make a small file', () => {
  const axis = Float64Array.from({ length: 1000 }, (_, j) => j);
  const values = Float64Array.from({ length: 1e6 }, (_, j) => j % 1000);
  const svg = chart({ heatMap: { x: axis, y: axis, values } });
  expect(svg.length).toBeLessThan(400_000);
  const shades = shadesOf(svg).map(([first]) => first);
  expect([shades[0], shades.at(-1)]).toEqual([255, 1]);
});

test('twenty curves on a ramp have twenty colours', () => {
  const series = Array.from({ length: 20 }, (_, level) => ({ x: [0, 1], y: [0, level], level }));
  const svg = chart({ series, colourBar: { label: 'k' } });
  expect(new Set(svg.match(/stroke="rgb\([^"]*"/g)).size).toBe(20);
});
