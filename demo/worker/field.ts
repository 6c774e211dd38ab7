// A field is solved twice: unchecked, so that its frames show at once, and then with the check of its error.
import { FieldError, solveField, type FieldFrame, type FieldInfo } from 'volterra-qtt';
import { inPageWords } from '../problem/faults.js';
import { readField } from '../problem/field.js';
import { readCount, readDevice, readTolerance } from '../problem/read.js';
import type { State } from '../state.js';
import { numberText } from '../text.js';
import { usesHardwareGpu } from './hardware.js';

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
  /** Without an error if the check did not reach the last frame. */
  readonly info: FieldInfo;
  readonly frames: number;
  /** Until the last unchecked frame, and then for the check. */
  readonly ms: number;
  readonly checkMs: number;
  readonly warnings: string[];
}

interface Pass {
  readonly info: FieldInfo;
  /** The kept times that it reached, and why it reached no more. */
  readonly times: readonly number[];
  readonly failure?: FieldError;
  readonly ms: number;
}

const FRAMES = 40;
/** Cells a side, for one, two and three coordinates. */
const CELLS = { cpu: [48, 64, 16], gpu: [48, 256, 48], most: [2048, 512, 128] };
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

function summaryOf(unchecked: Pass, checked: Pass, state: State): FieldSummary {
  const { failure, info } = checked;
  const isCovered = checked.times.length >= unchecked.times.length;
  const warnings = info.warnings.map((warning) => inPageWords(warning, state));
  if (failure) {
    const what = isCovered ? 'the frames end at' : 'the frames are not verified after';
    warnings.unshift(`${what} t = ${numberText(failure.time)}: ${inPageWords(failure, state)}`);
  }
  return {
    info: isCovered ? info : unchecked.info,
    frames: Math.max(checked.times.length, unchecked.times.length),
    ms: unchecked.ms,
    checkMs: checked.ms,
    warnings,
  };
}

/** Tells of each frame twice. If the solve or its check ends early, the frames stay, with a warning. */
export async function solveFrames(
  state: State,
  signal: AbortSignal,
  tell: (progress: { fraction: number; frame?: Frame }) => void,
): Promise<FieldSummary> {
  const [values, device] = [readField(state), readDevice(state)];
  const tolerance = readTolerance(state, FINEST_TOLERANCE);
  const names = Object.keys(values.domain);
  const cells =
    readCount('cells', state.cells, [8, CELLS.most[names.length - 1]]) ??
    CELLS[(await usesHardwareGpu(device)) ? 'gpu' : 'cpu'][names.length - 1];
  const times = Array.from({ length: FRAMES + 1 }, (_, j) => (j / FRAMES) * values.tEnd);

  const solve = async (estimate: boolean): Promise<Pass> => {
    const start = performance.now();
    let fraction = estimate ? 0.5 : 0;
    let failure: FieldError | undefined;
    const fields = await solveField(state.equations, values, {
      ...{ tolerance, cells, times, device, estimate, signal },
      onProgress: (done) => tell({ fraction: (fraction = (Number(estimate) + done) / 2) }),
      onFrame: (frame) => tell({ fraction, frame: frameOf(frame, names) }),
    }).catch((error: unknown) => {
      if (signal.aborted || !(error instanceof FieldError)) throw error;
      failure = error;
      return error.fields;
    });
    const [field] = Object.values(fields);
    return { info: field.info, times: field.times, failure, ms: performance.now() - start };
  };
  const unchecked = await solve(false);
  if (unchecked.failure?.time === 0) throw unchecked.failure;
  return summaryOf(unchecked, await solve(true), state);
}
