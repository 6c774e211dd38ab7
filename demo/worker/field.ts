// A field is solved twice: unchecked, so that its frames show at once, and then with the check of its error.
import { FieldError, solveField, type FieldFrame, type FieldInfo } from 'volterra-qtt';
import { inPageWords } from '../problem/faults.js';
import { readField } from '../problem/field.js';
import { readCount, readDevice, readTolerance } from '../problem/read.js';
import type { State } from '../state.js';
import { numberText } from '../text.js';
import { usesHardwareGpu } from './hardware.js';
import type { Progress } from './progress.js';

export interface Frame {
  readonly index: number;
  readonly t: number;
  /** The centres of the cells along one or two coordinates. */
  readonly axes: readonly { readonly name: string; readonly centres: Float64Array }[];
  /** For each unknown, with the last coordinate fastest. */
  readonly values: FieldFrame['values'];
  /** Of a box, the frame is the middle layer, and this says where that lies. */
  readonly layer?: string;
}

export interface FieldSummary {
  readonly info: FieldInfo;
  /** How many frames the check reached. Any later ones are to be dropped. */
  readonly frames: number;
  /** Until the last unchecked frame, and then for the check. */
  readonly ms: number;
  readonly checkMs: number;
  readonly warnings: string[];
}

const FRAMES = 40;
/** Cells a side, for one, two and three coordinates. */
const CELLS = { cpu: [96, 64, 16], gpu: [96, 256, 48], most: [2048, 512, 128] };
const FINEST_TOLERANCE = 1e-10;

function frameOf({ index, t, axes: centres, values }: FieldFrame, names: string[]): Frame {
  const axes = names.slice(0, 2).map((name, k) => ({ name, centres: centres[k] }));
  if (names.length < 3) return { index, t, axes, values };
  const depth = centres[2].length;
  const middle = Math.floor(depth / 2);
  const layers = Object.entries(values).map(
    ([name, box]) => [name, box.filter((_, cell) => cell % depth === middle)] as const,
  );
  const layer = `${names[2]} = ${numberText(centres[2][middle])}`;
  return { index, t, axes, values: Object.fromEntries(layers), layer };
}

/** Tells of each frame twice. A solve that ends early keeps its frames, with a warning. */
export async function solveFrames(
  state: State,
  signal: AbortSignal,
  tell: (progress: Progress) => void,
): Promise<FieldSummary> {
  const [values, device] = [readField(state), readDevice(state)];
  const tolerance = readTolerance(state, FINEST_TOLERANCE);
  const names = Object.keys(values.domain);
  const cells =
    readCount('cells', state.cells, [8, CELLS.most[names.length - 1]]) ??
    CELLS[(await usesHardwareGpu(device)) ? 'gpu' : 'cpu'][names.length - 1];
  const times = Array.from({ length: FRAMES + 1 }, (_, j) => (j / FRAMES) * values.tEnd);

  const solve = async (estimate: boolean): Promise<Omit<FieldSummary, 'checkMs'>> => {
    const start = performance.now();
    let fraction = estimate ? 0.5 : 0;
    const warnings: string[] = [];
    const fields = await solveField(state.equations, values, {
      ...{ tolerance, cells, times, device, estimate, signal },
      onProgress: (done) => tell({ fraction: (fraction = (Number(estimate) + done) / 2) }),
      onFrame: (frame) => tell({ fraction, frame: frameOf(frame, names) }),
    }).catch((error: unknown) => {
      if (signal.aborted || !(error instanceof FieldError) || error.time === 0) throw error;
      const end = `the frames end at t = ${numberText(error.time)}`;
      warnings.push(`${end}: ${inPageWords(error, state)}`);
      return error.fields;
    });
    const [{ info, times: reached }] = Object.values(fields);
    warnings.push(...info.warnings.map((warning) => inPageWords(warning, state)));
    return { info, frames: reached.length, ms: performance.now() - start, warnings };
  };
  const { ms } = await solve(false);
  const checked = await solve(true);
  return { ...checked, ms, checkMs: checked.ms };
}
