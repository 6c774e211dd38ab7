// One interval for all unknowns. In an unknown's modes, with σ its symbol, the increment Y over the past
// H solves Y = W (σ (H + Y) + rest + source). Each round corrects Y by (I - W · frozen symbol)^-1 times
// the defect of that. Round-off is thus never multiplied by σ, and f32 serves.
import { difference, product, quotient, sum } from '../../formula/algebra.js';
import { operation, type Expression } from '../../formula/expression.js';
import { schur } from '../../math/schur.js';
import type { FieldUnknown } from '../../problems/field.js';
import type { Iteration, Range, SchurForm, Stack } from './backend.js';
import { BandedNewton, bandedTerms } from './banded.js';
import { CellProgram, setting, stored, type Workspace } from './cell-program.js';
import type { FieldData } from './data.js';
import { FrozenSymbol } from './frozen-symbol.js';
import { LeftSide } from './left-side.js';
import type { TimeScheme } from './memory.js';
import { sizeOf } from './scale.js';
import { split } from './split.js';

/** What is known of an unknown at the end of an interval on trial. */
export interface Reading {
  readonly values: Range;
  /** The last Legendre term in time, without what diffusion damps before the next kept time. */
  readonly error: Range;
  readonly coefficients: readonly Range[];
  /** The size of the series' tail along each axis, if the interval asks for it. */
  readonly tails: readonly number[];
}

export interface Trial {
  readonly rounds: number;
  readonly residual: number;
  readonly readings: readonly Reading[];
}

export interface IntervalOnTrial {
  /** Of its nodes. */
  readonly times: Float64Array;
  readonly width: number;
  /** How long diffusion has to damp an error before it matters. */
  readonly wait: number;
  /** For each unknown: a residual of 1 is a correction of 1 / weight in the mean square. */
  readonly weights: readonly number[];
  readonly withTails?: boolean;
}

/** The stacks of one unknown. */
interface Part {
  readonly unknown: FieldUnknown;
  readonly left: LeftSide;
  readonly frozen: FrozenSymbol;
  /** At the nodes. Each serves twice in a round: for the values and the rate, and for the rest and the correction. */
  readonly values: Stack;
  readonly correction: Stack;
  /** The modes at the start and at the end of the interval, and the values at its end. */
  readonly before: Stack;
  readonly after: Stack;
  readonly frame: Stack;
  form?: SchurForm;
}

const ONE = Float64Array.of(1);
const BANDED_SPREAD = 2;

export class Stepper {
  /** Whether one round solves an interval. */
  readonly isDirect: boolean;
  readonly parts: readonly Part[];
  /** Once an interval; in every round; and on the values at an interval's end. */
  private readonly sources: CellProgram;
  private readonly round: CellProgram;
  private readonly ending: CellProgram;
  private readonly errors: CellProgram;
  private readonly tails: CellProgram;
  private readonly iteration: Iteration;
  /** Made only when it is needed, and where it serves. */
  private makeBanded?: () => BandedNewton;
  private banded?: BandedNewton;
  private interval: IntervalOnTrial = { times: ONE, width: 0, wait: 0, weights: [] };
  /** The rounds on it before the iteration's latest restart, and in all. */
  private rounds = { earlier: 0, all: 0 };

  /** `starts` are each unknown's values at t = 0, and those of u_t. */
  constructor(
    private readonly space: Workspace,
    private readonly scheme: TimeScheme,
    data: FieldData,
    starts: readonly (readonly Float64Array[])[],
  ) {
    const { backend, grid } = space;
    const { problem } = grid;
    const { size } = scheme.basis;
    [this.sources, this.round] = [new CellProgram(space, size), new CellProgram(space, size)];
    [this.ending, this.errors, this.tails] = [1, 1, 1].map(
      (layers) => new CellProgram(space, layers),
    );
    this.parts = problem.unknowns.map((unknown, k) => this.partOf(unknown, starts[k]));
    const lifts = problem.unknowns.map((unknown) => this.lift(this.sources, unknown));
    const splits = problem.unknowns.map((unknown, k) =>
      split(problem, unknown, space.eigenvalues(unknown), lifts[k]),
    );
    this.isDirect = splits.every(({ rest }) => rest === 0);

    const atNodes = (program: CellProgram): CellProgram => {
      this.parts.forEach(({ unknown, left, values, correction }, k) => {
        const modes = sum(stored(left.past), stored(left.increment));
        this.synthesize(program, unknown, modes, lifts[k], values, correction);
      });
      return program;
    };
    if (!this.isDirect) atNodes(this.round);
    for (const { unknown, after, frame } of this.parts)
      this.synthesize(this.ending, unknown, stored(after), this.lift(this.ending, unknown), frame);
    const [{ view }, terms] = [backend, bandedTerms(problem, size)];
    if (view && terms)
      this.makeBanded = () =>
        new BandedNewton(space, view, atNodes(new CellProgram(space, size)), terms, size);
    const rests = this.parts.map((part, k) =>
      this.analyze(this.round, part.unknown, splits[k].rest, part.correction),
    );
    const scratch = backend.allocate(1);
    this.parts.forEach((part, k) => {
      const { unknown, left } = part;
      const source = data.source(grid, unknown, splits[k].source, (table) =>
        stored(backend.upload(table)),
      );
      const known = difference(
        this.analyze(this.sources, unknown, source),
        left.drag ? stored(left.drag) : 0,
      );
      const linear = product(splits[k].symbol, sum(stored(left.past), stored(left.increment)));
      this.addCorrection(part, sum(sum(linear, known), rests[k]));
      this.addMeasures(part, scratch);
    });
    this.round.add(() => this.banded?.solve(this.parts.map(({ correction }) => correction)));
    this.iteration = backend.iteration(
      this.parts.map(({ left }) => left.increment),
      this.parts.map(({ correction }) => correction),
    );
  }

  /** Freezes the coefficients at the values reached so far, with this time in their formulas. Gives the values' ranges. */
  async observe(time: number): Promise<Range[]> {
    for (const { before, after } of this.parts) this.space.backend.combine(after, ONE, before);
    this.ending.setTimes([time]).run();
    const ranges = [...(await this.space.backend.report()).ranges];
    return this.parts.map(({ frozen }) => {
      const [values, ...coefficients] = ranges.splice(0, 1 + frozen.coefficients.length);
      frozen.freeze(coefficients);
      return values;
    });
  }

  /** Moves to a dearer and better correction, if there is one, and says so. */
  strengthen(): boolean {
    if (this.banded || this.isDirect) return false;
    this.banded = this.makeBanded?.();
    return this.banded !== undefined;
  }

  /** By how much an unknown's correction may understate the error that is left. */
  spread(index: number, width: number): number {
    const { frozen, unknown } = this.parts[index];
    return this.banded ? BANDED_SPREAD : frozen.spread(width ** unknown.timeOrder);
  }

  begin(interval: IntervalOnTrial): void {
    const { times, width } = (this.interval = interval);
    for (const part of this.parts) {
      part.left.prepare(width);
      part.form = schur(part.left.rule, times.length);
    }
    this.sources.setTimes(times).run();
    this.round.setTimes(times);
    for (const program of [this.ending, this.errors]) program.setTimes(times.subarray(-1));
    this.rounds = { earlier: 0, all: 0 };
  }

  /** Up to `count` more rounds, with one read-back. */
  async iterate(count: number): Promise<Trial> {
    const { backend } = this.space;
    const { times, weights } = this.interval;
    const last = this.scheme.basis.nodes.map((node) => +(node === 1));
    this.banded?.factor(
      times,
      this.parts.map(({ left }) => left.rule),
    );
    if (this.banded || this.rounds.all === 0) {
      this.iteration.restart(weights.map((weight) => weight / Math.sqrt(times.length)));
      this.rounds.earlier = this.rounds.all;
    }
    this.iteration.run(count, () => this.round.run());
    for (const { left, after } of this.parts) {
      backend.combine(after, last, left.past);
      backend.combine(after, last, left.increment, after);
    }
    this.errors.run();
    this.ending.run();
    if (this.interval.withTails) this.tails.run();
    const { rounds, residual, ranges } = await backend.report();
    const rest = ranges.slice(this.parts.length);
    const endings = this.parts.map(({ frozen }) => rest.splice(0, 1 + frozen.coefficients.length));
    const tails = this.tailsIn(rest);
    const readings = endings.map(([values, ...coefficients], k) => ({
      values,
      error: ranges[k],
      coefficients,
      tails: tails[k],
    }));
    this.rounds.all = this.rounds.earlier + rounds;
    return { rounds: this.rounds.all, residual, readings };
  }

  accept({ readings }: Trial): void {
    this.parts.forEach(({ left, before, after, frozen }, k) => {
      left.accept();
      this.space.backend.combine(before, ONE, after);
      if (readings[k].coefficients.length > 0) frozen.freeze(readings[k].coefficients);
    });
  }

  /** Each unknown's values at the time reached, and the size of their series' tail along each axis. */
  async frame(): Promise<{ values: Float64Array[]; tails: number[][] }> {
    const { backend } = this.space;
    this.tails.run();
    // Asked for together, they are one read-back.
    const [{ ranges }, ...values] = await Promise.all([
      backend.report(),
      ...this.parts.map(({ frame }) => backend.read(frame)),
    ]);
    return { values, tails: this.tailsIn(ranges) };
  }

  private tailsIn(ranges: readonly Range[]): number[][] {
    const axes = this.space.grid.shape.length;
    return this.parts.map((_, k) => ranges.slice(k * axes, (k + 1) * axes).map(sizeOf));
  }

  private partOf(unknown: FieldUnknown, starts: readonly Float64Array[]): Part {
    const { space, scheme } = this;
    const { backend } = space;
    const modes = starts.map((start) => backend.upload(start));
    const forward = space.forward(unknown);
    for (const stack of modes) forward(stack, stack);
    const { size } = scheme.basis;
    const [values, correction, before, after, frame] = [size, size, 1, 1, 1].map((layers) =>
      backend.allocate(layers),
    );
    backend.combine(before, ONE, modes[0]);
    const [left, frozen] = [
      new LeftSide(backend, scheme, unknown, modes),
      new FrozenSymbol(space, unknown),
    ];
    return { unknown, left, frozen, values, correction, before, after, frame };
  }

  /** The field that is 0 inside and meets the walls' data. At a corner, the later axis decides. */
  private lift(program: CellProgram, unknown: FieldUnknown): Expression {
    const { space } = this;
    return space.grid.modes(unknown).reduce<Expression>((lift, { close, lifts }, axis) => {
      if (lift !== 0 && close.length > 0) {
        const [{ stack }, closing] = [
          lift as ReturnType<typeof stored>,
          space.backend.lineMap(axis, close),
        ];
        program.add(() => closing(stack, stack));
      }
      const terms = lifts.map((values, side) =>
        product(space.profile(axis, values), unknown.walls[axis]?.[side].data ?? 0),
      );
      return terms.every((term) => term === 0)
        ? lift
        : stored(program.assign(terms.reduce(sum, lift)));
    }, 0);
  }

  /** From modes to the unknown's values, which the program's later formulas then see. */
  private synthesize(
    program: CellProgram,
    unknown: FieldUnknown,
    modes: Expression,
    lift: Expression,
    out: Stack,
    spare?: Stack,
  ): void {
    const backward = this.space.backward(unknown);
    const inside = program.assign(modes, lift === 0 ? out : spare);
    program.add(() => backward(inside, inside));
    if (lift !== 0) program.assign(sum(stored(inside), lift), out);
    program.bind(unknown, out);
  }

  /** The modes of an expression. */
  private analyze(
    program: CellProgram,
    unknown: FieldUnknown,
    expression: Expression,
    out?: Stack,
  ): Expression {
    if (expression === 0) return 0;
    const [stack, forward] = [program.assign(expression, out), this.space.forward(unknown)];
    program.add(() => forward(stack, stack));
    return stored(stack);
  }

  private addCorrection(part: Part, rate: Expression): void {
    const { backend } = this.space;
    const { left, frozen, values, correction } = part;
    const minus = new Float64Array(values.layers).fill(-1);
    this.round.assign(rate, values);
    this.round.add(() => {
      backend.combine(correction, left.rule, values, left.increment, minus);
      if (this.banded) return;
      frozen.odd?.turn(values, correction);
      const imaginary = frozen.odd && { symbol: frozen.odd.symbol, values };
      backend.solveModes(correction, part.form as SchurForm, frozen.real, imaginary);
    });
  }

  private addMeasures({ unknown, left, frozen, before, frame }: Part, scratch: Stack): void {
    const { space, ending, errors, tails } = this;
    const { backend, grid } = space;
    const { size, closedToCoefficients } = this.scheme.basis;
    const lastTerm = closedToCoefficients.subarray(size * (size + 1));
    const [term, backward] = [backend.allocate(1), space.backward(unknown)];
    errors.add(() => {
      backend.combine(term, lastTerm.subarray(0, 1), before);
      for (const stack of [left.past, left.increment])
        backend.combine(term, lastTerm.subarray(1), stack, term);
    });
    // Above order 1 a mode with the rate λ swings, and fades like exp(λ^(1/order) · cos(π/order) · t).
    const order = unknown.timeOrder;
    const fading = setting(
      () => (this.interval.wait * (order > 1 ? Math.abs(Math.cos(Math.PI / order)) : 1)) ** order,
    );
    errors.assign(
      quotient(stored(term), operation('+', 1, product(fading, frozen.damping))),
      scratch,
    );
    errors.add(() => {
      backward(scratch, scratch);
      backend.measure(scratch);
    });

    ending.add(() => backend.measure(frame));
    for (const coefficient of frozen.coefficients) {
      ending.assign(coefficient, scratch);
      ending.add(() => backend.measure(scratch));
    }
    grid.tails(unknown).forEach((map, axis) => {
      const tail = backend.lineMap(axis, map);
      tails.add(() => {
        tail(scratch, frame);
        backend.measure(scratch);
      });
    });
  }
}
