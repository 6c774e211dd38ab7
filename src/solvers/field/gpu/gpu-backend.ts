import { ROUNDOFF } from '../../../engines/gpu/numbers.js';
import type { Pooled } from '../../../engines/gpu/pool.js';
import type { Recorder } from '../../../engines/gpu/recorder.js';
import type { Expression, Variable } from '../../../formula/expression.js';
import { countOf } from '../../../problems/field.js';
import type {
  CellFormula,
  FieldBackend,
  ImaginaryParts,
  Iteration,
  Range,
  Report,
  SchurForm,
  Stack,
} from '../backend.js';
import type { LineMap } from '../space/sparse.js';
import { GpuAnderson } from './anderson.js';
import { compileFormula, launcherOf, leaning, stepsOf, type Compiled } from './formulas.js';
import { reducingGroups } from './kernels.js';
import { LineMaps } from './line-maps.js';
import { bufferOf, CellQueue, type GpuStack } from './queue.js';
import { beyondF32, inRange, LARGEST, type Rounding } from './rounding.js';

const SUMMARY_WORDS = 4;
/** A field must pass this, and so must its ratio to any constant, or terms that matter may underflow. */
const [LEAST_FIELD, LEAST_RATIO] = [1e-20, 1e-30];
const LEAN: Variable = { name: 'lean', order: 0 };

export interface GpuSettings {
  readonly rounding: Rounding;
  /** Is told of each formula's kernel, to test it. */
  readonly onCompiled?: (compiled: Compiled) => void;
  /** Lines with more points run stage by stage, even if they fit a tile. */
  readonly longestTiled?: number;
}

/** Fields in f32, on WebGPU. It closes its recorder. */
export class GpuBackend implements FieldBackend {
  readonly epsilon = ROUNDOFF.single;
  readonly queue: CellQueue;
  /** The largest size in the latest report. */
  latestSize = 0;
  private readonly lines: LineMaps;
  private readonly freed: Stack[] = [];
  private readonly shares: Pooled;
  /** A buffer for each measure of a report, and the stacks measured since the last. */
  private readonly summaries: Pooled[] = [];
  private readonly measured: Stack[] = [];
  /** The largest size that each stack has shown. */
  private readonly peaks = new Map<Stack, number>();
  private largestConstant = 0;
  private anderson?: GpuAnderson;

  constructor(
    recorder: Recorder,
    shape: readonly number[],
    private readonly settings: GpuSettings,
  ) {
    const queue = (this.queue = new CellQueue(recorder, countOf(shape)));
    this.lines = new LineMaps(queue, shape, settings.longestTiled);
    this.shares = queue.allocate(
      4 * SUMMARY_WORDS * reducingGroups(queue.kernels.measure, queue.cells),
    );
  }

  allocate(layers: number): Stack {
    const { queue, freed } = this;
    const place = freed.findIndex((stack) => stack.layers === layers);
    const stack =
      place < 0
        ? { layers, buffer: queue.allocate(4 * layers * queue.cells) }
        : freed.splice(place, 1)[0];
    const nothing: GpuStack = { layers: 0, buffer: queue.zeros };
    this.combine(stack, new Float64Array(), nothing);
    return stack;
  }

  free(stack: Stack): void {
    this.freed.push(stack);
  }

  upload(values: Float64Array): GpuStack {
    return { layers: 1, buffer: this.queue.upload(this.settings.rounding.cells(values)) };
  }

  async read(stack: Stack): Promise<Float64Array> {
    const peak = this.peaks.get(stack) ?? 0;
    const least = Math.max(LEAST_FIELD, LEAST_RATIO * this.largestConstant);
    if (peak > 0 && peak < least) throw beyondF32('in these equations, a field below', least);
    const span = { from: bufferOf(stack), start: 0, count: stack.layers * this.queue.cells };
    return this.queue.download([span], ([words]) => new Float64Array(words).map(valueOrNaN));
  }

  formula(
    expression: Expression,
    stacks: readonly Variable[],
    numbers: readonly Variable[],
  ): CellFormula {
    const { queue } = this;
    const { rounding, onCompiled } = this.settings;
    const allNumbers = [...numbers, LEAN];
    const steps = [...stepsOf(leaning(expression, LEAN), allNumbers)].map(([variable, part]) => {
      const compiled = compileFormula(part, allNumbers, queue.kernels.threads);
      for (const constant of compiled.constants)
        if (typeof constant === 'number' && Number.isFinite(constant))
          this.largestConstant = Math.max(
            this.largestConstant,
            Math.abs(inRange('a constant', constant)),
          );
      onCompiled?.(compiled);
      return { variable, reads: compiled.stacks, launch: launcherOf(queue, compiled, rounding) };
    });
    return (out, inputs, values) => {
      const allValues = Float64Array.of(
        ...values,
        ...Array<number>(out.layers).fill(rounding.factor),
      );
      const known = new Map(stacks.map((variable, k) => [variable, inputs[k]]));
      const between = steps.slice(1).map(() => this.allocate(out.layers));
      steps.forEach(({ variable, reads, launch }, k) => {
        const target = between[k] ?? out;
        launch(
          target,
          reads.map((one) => known.get(one) as Stack),
          allValues,
        );
        known.set(variable, target);
      });
      this.freed.push(...between);
    };
  }

  lineMap(axis: number, stages: LineMap): (out: Stack, from: Stack) => void {
    return this.lines.compile(axis, stages);
  }

  combine(
    out: Stack,
    matrix: Float64Array,
    from: Stack,
    base?: Stack,
    scales?: Float64Array,
  ): void {
    const { queue } = this;
    const [rows, columns] = [out.layers, from.layers];
    const numbers = Array.from({ length: rows }, (_, row) => [
      ...matrix.subarray(row * columns, (row + 1) * columns),
      scales?.[row] ?? 1,
    ]);
    const { buffer, first } = queue.numbers(numbers.flat().map(weightInTime));
    queue.addForEach(queue.cells, {
      program: queue.kernels.combine,
      params: [queue.cells, rows, columns, first, base ? 1 : 0, +(base === out)],
      outputs: [bufferOf(out)],
      inputs: [buffer, bufferOf(from), base && base !== out ? bufferOf(base) : queue.zeros],
      work: queue.cells * rows * (2 * columns + 2),
    });
  }

  solveModes(values: Stack, { q, t }: SchurForm, symbol: Stack, imaginary?: ImaginaryParts): void {
    const { queue } = this;
    const entries = [q, t].flatMap(({ re, im }) => [...re].flatMap((x, k) => [x, im[k]]));
    const { buffer, first } = queue.numbers(entries.map(weightInTime));
    const parts = [imaginary?.values, imaginary?.symbol].map((part) =>
      part ? bufferOf(part) : queue.zeros,
    );
    queue.addForEach(queue.cells, {
      program: queue.kernels.modes,
      params: [queue.cells, values.layers, first / 2, imaginary ? 1 : 0],
      outputs: [bufferOf(values)],
      inputs: [buffer, bufferOf(symbol), ...parts],
      work: queue.cells * 12 * values.layers ** 2,
    });
  }

  iteration(iterates: readonly Stack[], corrections: readonly Stack[]): Iteration {
    return (this.anderson = new GpuAnderson(this.queue, iterates, corrections));
  }

  measure(stack: Stack): void {
    const { queue, shares } = this;
    const program = queue.kernels.measure;
    const summary = (this.summaries[this.measured.push(stack) - 1] ??= queue.allocate(
      4 * SUMMARY_WORDS,
    ));
    const reduce = (to: Pooled, from: Pooled, count: number, groups: number): void => {
      const params = [count, groups, +(from === shares)];
      queue.add({ program, params, outputs: [to], inputs: [from], groups, work: 8 * count });
    };
    const groups = reducingGroups(program, queue.cells);
    reduce(groups > 1 ? shares : summary, bufferOf(stack), queue.cells, groups);
    if (groups > 1) reduce(summary, shares, groups, 1);
  }

  report(): Promise<Report> {
    const { queue, anderson, peaks } = this;
    const stacks = this.measured.splice(0);
    const spans = stacks.map((_, k) => ({
      from: this.summaries[k],
      start: 0,
      count: SUMMARY_WORDS,
    }));
    return queue.download(anderson ? [...spans, anderson.span] : spans, (parts) => {
      this.latestSize = 0;
      const ranges = stacks.map((stack, k): Range => {
        const [least, most, size, squares] = parts[k];
        if (!(size < LARGEST)) return { least: NaN, most: NaN, meanSquare: NaN };
        this.latestSize = Math.max(this.latestSize, size);
        peaks.set(stack, Math.max(size, peaks.get(stack) ?? 0));
        return { least, most, meanSquare: (size * size * squares) / queue.cells };
      });
      return {
        ranges,
        ...(anderson?.progressOf(parts[stacks.length]) ?? { rounds: 0, residual: 0 }),
      };
    });
  }

  destroy(): void {
    this.queue.close();
  }
}

const valueOrNaN = (value: number): number => (Math.abs(value) < LARGEST ? value : NaN);
const weightInTime = (weight: number): number => inRange("an interval's weight", weight);
