// A sweep as geometry: x is time, y the solution and z the order, in a box around the origin.
import { numberText } from '../text.js';
import type { Sweep } from '../worker/sweep.js';
import { colourAt, levelOf } from './colours.js';

export interface Label {
  readonly text: string;
  readonly place: number[];
  readonly isTitle: boolean;
  /** It ends at its place, and is not centred on it. */
  readonly toTheLeft?: boolean;
}

const HALF_HEIGHT = 0.5;
const GREY = [0.5, 0.53, 0.58];
const TICKS = [-1, 0, 1];

/** Six numbers a vertex: its place, and its colour. */
export function meshOf(sweep: Sweep): { vertices: Float32Array; triangles: Uint32Array } {
  const [rows, columns] = [sweep.alpha.length, sweep.t.length];
  const vertices: number[] = [];
  const triangles: number[] = [];
  sweep.y.forEach((values, row) =>
    values.forEach((value, column) => {
      const level = levelOf(sweep, value);
      vertices.push(
        (2 * column) / (columns - 1) - 1,
        (2 * level - 1) * HALF_HEIGHT,
        1 - (2 * row) / (rows - 1),
      );
      vertices.push(...colourAt(level).map((part) => part / 255));
      const [here, before] = [row * columns + column, (row - 1) * columns + column];
      if (row > 0 && column > 0)
        triangles.push(here, here - 1, before, before, here - 1, before - 1);
    }),
  );
  return { vertices: new Float32Array(vertices), triangles: new Uint32Array(triangles) };
}

/** Lines on the floor and on the two walls that lie behind the surface, as seen from `eye`. */
export function frameOf(eye: ArrayLike<number>): Float32Array {
  const [x, z, h] = [eye[0] > 0 ? -1 : 1, eye[2] > 0 ? -1 : 1, HALF_HEIGHT];
  const paths = TICKS.flatMap((k) => [
    [
      [k, -h, -z],
      [k, -h, z],
      [k, h, z],
    ],
    [
      [-x, -h, k],
      [x, -h, k],
      [x, h, k],
    ],
    [
      [-x, k * h, z],
      [x, k * h, z],
      [x, k * h, -z],
    ],
  ]);
  return new Float32Array(
    paths.flatMap(([a, b, c]) => [a, b, b, c].flatMap((end) => [...end, ...GREY])),
  );
}

/** Along the edges that face `eye`. */
export function labelsOf({ t, alpha, least, most }: Sweep, eye: ArrayLike<number>): Label[] {
  const [x, z, h] = [eye[0] > 0 ? 1 : -1, eye[2] > 0 ? 1 : -1, HALF_HEIGHT];
  const axis = (
    title: string,
    low: number,
    high: number,
    at: (k: number, out: number) => number[],
  ): Label[] => [
    { text: title, place: at(0, 2.3), isTitle: true },
    ...TICKS.map((k) => ({
      text: numberText(low + ((high - low) * (k + 1)) / 2),
      place: at(k, 1),
      isTitle: false,
    })),
  ];
  const [leftX, leftZ] = [-z, x];
  return [
    ...axis('t', 0, t[t.length - 1], (k, out) => [0.97 * k, -h - 0.05, z * (1 + 0.13 * out)]),
    ...axis('α', alpha[0], alpha[alpha.length - 1], (k, out) => [
      x * (1 + 0.13 * out),
      -h - 0.05,
      -0.97 * k,
    ]),
    ...axis('y', least, most, (k, out) => [leftX, out > 1 ? h + 0.26 : k * h + 0.03, leftZ]).map(
      (label) => ({ ...label, toTheLeft: true }),
    ),
  ];
}
