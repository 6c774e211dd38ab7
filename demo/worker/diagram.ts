// Solves a bifurcation diagram or a parameter plane in batches, so that its picture fills in.
import { solveEquations, solveSweep, type SweepResult } from 'volterra-qtt';
import { pointOf, readDiagram, type DiagramAxis, type DiagramProblem } from '../problem/diagram.js';
import { faultOf, InputError, inPageWords } from '../problem/faults.js';
import { readCount, readDevice } from '../problem/read.js';
import type { State } from '../state.js';
import { countText, numberText, type Placement } from '../text.js';
import { usesHardwareGpu } from './hardware.js';

export interface Diagram {
  readonly axes: readonly DiagramAxis[];
  readonly unknown: string;
  readonly tEnd: number;
  readonly tolerance: number;
  /** For each member: its late peaks in a bifurcation diagram, its one value in a plane, and none if it failed. */
  readonly heights: (number[] | undefined)[];
  /** NaN for a member that is still to be solved, and Infinity for one that failed. */
  readonly errors: Float64Array;
  readonly placement: Placement;
  readonly gpuMembers: number;
  readonly ms: number;
  readonly warnings: string[];
}

/** About a pixel. */
const TOLERANCE = 1e-3;
const MOST_PEAKS = 64;
/** Values along each axis. */
const POINTS = {
  bifurcation: { cpu: 120, gpu: 2000, most: 8000 },
  plane: { cpu: 20, gpu: 128, most: 256 },
};
/** A GPU needs many members at once to be quick, and `'auto'` takes none for fewer than 256. */
const BATCH = { cpu: 4, probe: 256, gpu: 4096 };

/** All members, so ordered that those of a coarser grid come first. */
function coarseToFine(count: number, dimensions: number): number[] {
  const lowestBit = (bits: number): number => bits & -bits || 2 * count;
  const spacing = (member: number): number =>
    lowestBit((member % count) | Math.floor(member / count));
  return Array.from({ length: count ** dimensions }, (_, member) => member).sort(
    (a, b) => spacing(b) - spacing(a),
  );
}

/** `result` holds the middle and the end of the time, and the peaks between them. */
function heightsOf(state: State, result: SweepResult, unknown: string, place: number): number[] {
  if (result.errors[place] === Infinity) return [];
  const [middle, end] = result.values[unknown].subarray(2 * place);
  const kept = result.peaks.subarray(place * MOST_PEAKS, (place + 1) * MOST_PEAKS);
  const peaks = [...kept].filter(Number.isFinite);
  // A solution that has come to rest has no peaks, and its branch is its final value.
  if (state.diagram === 'bifurcation') return peaks.length > 0 ? peaks : [end];
  return [state.measure === 'highest' ? Math.max(middle, end, ...peaks) : end];
}

/** A sweep's own warning counts within one batch, so the member is solved again for its reason. */
async function failureOf(
  { axes, equations, values, parameters }: DiagramProblem,
  member: number,
  state: State,
  signal: AbortSignal,
): Promise<string> {
  const point = pointOf(axes, member);
  const own = Object.fromEntries(parameters.map((name, k) => [name, point[k]]));
  const problem = { ...values, parameters: { ...values.parameters, ...own } };
  const where = axes.map(({ name }, k) => `${name} = ${numberText(point[k])}`).join(', ');
  return solveEquations(equations, problem, { tolerance: TOLERANCE, signal }).then(
    () => `at ${where}`,
    (error: unknown) => `at ${where}: ${faultOf(error, state).message}`,
  );
}

export async function solveDiagram(
  state: State,
  signal: AbortSignal,
  tell: (progress: { fraction: number; diagram?: Diagram }) => void,
): Promise<Diagram> {
  const device = readDevice(state);
  const isLarge = await usesHardwareGpu(device);
  const sizes = POINTS[state.diagram === 'plane' ? 'plane' : 'bifurcation'];
  const count =
    readCount('points', state.points, [2, sizes.most]) ?? sizes[isLarge ? 'gpu' : 'cpu'];
  const problem = readDiagram(state, count);
  const { axes, unknown, equations, values, parameters } = problem;
  const { tEnd } = values;
  const members = coarseToFine(count, axes.length);
  const errors = new Float64Array(members.length).fill(NaN);
  const heights = new Array<number[] | undefined>(members.length);
  const warnings = new Map<string, string>();
  const start = performance.now();
  let placement: Placement = { device: 'cpu' };
  let gpuMembers = 0;
  const soFar = (): Diagram => ({
    ...{ axes, unknown, tEnd, heights, errors, placement, gpuMembers },
    tolerance: TOLERANCE,
    ms: performance.now() - start,
    warnings: [...warnings.values()],
  });

  for (let done = 0; done < members.length;) {
    // The first batch shows whether the GPU takes these equations at all.
    const isForGpu = (isLarge || device === 'gpu') && (done === 0 || gpuMembers > 0);
    const size = !isForGpu ? BATCH.cpu : done === 0 ? BATCH.probe : BATCH.gpu;
    const batch = members.slice(done, done + size);
    const points = batch.map((member) => pointOf(axes, member));
    const sweep = Object.fromEntries(parameters.map((name, k) => [name, points.map((p) => p[k])]));
    const result = await solveSweep(
      equations,
      { ...values, sweep },
      {
        at: [tEnd / 2, tEnd],
        peaks: { of: unknown, from: tEnd / 2, count: MOST_PEAKS },
        tolerance: TOLERANCE,
        device: isForGpu ? device : 'cpu',
        signal,
        onProgress: (share) => tell({ fraction: (done + share * batch.length) / members.length }),
      },
    );
    batch.forEach((member, place) => {
      errors[member] = result.errors[place];
      heights[member] = heightsOf(state, result, unknown, place);
    });
    const { info } = result;
    if (done === 0 || info.gpuMembers > 0)
      placement = { device: info.device, adapter: info.adapter };
    gpuMembers += info.gpuMembers;
    for (const warning of info.warnings)
      if (warning.code !== 'UNVERIFIED') warnings.set(warning.code, inPageWords(warning, state));
    done += batch.length;
    tell({ fraction: done / members.length, diagram: soFar() });
    // A batch may be too short to pause, and only a pause lets an abort in.
    await new Promise((resume) => setTimeout(resume));
  }

  const failed = errors.filter((error) => error === Infinity).length;
  if (failed > 0) {
    const first = await failureOf(problem, errors.indexOf(Infinity), state, signal);
    if (failed === errors.length) throw new InputError('equations', first);
    warnings.set(
      'failed',
      `the picture is blank for ${countText(failed)} of the problems, of which the first failed ${first}`,
    );
  }
  return soFar();
}
