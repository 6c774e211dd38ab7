// A sweep as geometry: x is time, y the solution and z the value that varies, in a box around the origin.
import { numberText } from '../text.js';
import { COLUMNS, ROWS, type Sweep } from '../problem/sweep.js';
import { indexOf } from './heights.js';

export interface Label {
  readonly text: string;
  readonly place: number[];
  readonly isTitle: boolean;
  /** It ends at its place, and is not centred on it. */
  readonly toTheLeft?: boolean;
}

export const HALF_HEIGHT = 0.5;
const TICKS = [-1, 0, 1];

/** Two triangles a cell. Their corners are places in the buffer of heights, which is the vertex buffer. */
export function trianglesOf(steps: number): Uint32Array<ArrayBuffer> {
  const corners: number[] = [];
  for (let row = 1; row < ROWS; row++) {
    for (let column = 1; column < COLUMNS; column++) {
      const at = (up: number, left: number): number => indexOf(steps, row - up, column - left);
      corners.push(at(0, 0), at(0, 1), at(1, 0), at(1, 0), at(0, 1), at(1, 1));
    }
  }
  return new Uint32Array(corners);
}

/** Lines on the floor and on the two walls that lie behind the surface, as seen from `eye`. */
export function frameOf(eye: ArrayLike<number>): Float32Array<ArrayBuffer> {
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
  return new Float32Array(paths.flatMap(([a, b, c]) => [a, b, b, c].flat()));
}

/** Along the edges that face `eye`. */
export function labelsOf(
  { name, values, unknown, t, least, most }: Sweep,
  eye: ArrayLike<number>,
): Label[] {
  const [x, z, h] = [eye[0] > 0 ? 1 : -1, eye[2] > 0 ? 1 : -1, HALF_HEIGHT];
  const axis = (
    title: string,
    scale: readonly number[],
    at: (k: number, out: number) => number[],
  ): Label[] => [
    { text: title, place: at(0, 2.3), isTitle: true },
    ...TICKS.map((k) => ({
      text: numberText(scale[((k + 1) * (scale.length - 1)) / 2]),
      place: at(k, 1),
      isTitle: false,
    })),
  ];
  const [leftX, leftZ] = [-z, x];
  return [
    ...axis('t', t, (k, out) => [0.97 * k, -h - 0.05, z * (1 + 0.13 * out)]),
    ...axis(name, values, (k, out) => [x * (1 + 0.13 * out), -h - 0.05, -0.97 * k]),
    ...axis(unknown, [least, least / 2 + most / 2, most], (k, out) => [
      leftX,
      out > 1 ? h + 0.26 : k * h + 0.03,
      leftZ,
    ]).map((label) => ({ ...label, toTheLeft: true })),
  ];
}
