import { allFinite, maxAbs } from '../../base/arrays.js';
import { Delay } from '../../memory/delays.js';
import { withEchoes } from '../../memory/echoes.js';
import { GeneralIntegral, MAX_SPLITS } from '../../memory/general-integral.js';
import type { Interval } from '../../memory/memory.js';
import type { System } from '../../problems/system.js';
import { ConvolutionTerm } from './convolution-term.js';
import { generationsOf, type PreparedMemory } from './prepare-memory.js';
import type { Scheme } from './stepper.js';

/** The bisections of a general integrand that are enough for a Jacobian. */
const ROUGH_SPLITS = 8;
/** A relative change that shows a function's slope. */
const DIFFERENCE = 2 ** -26;
/** A signal's error on an interval counts as if it filled this many times its share of the kernel's lags. */
const SPREAD = 16;

/** One integral or delay, and the parts of the system's arrays that hold its results. */
interface Term {
  readonly memory: ConvolutionTerm | GeneralIntegral | Delay;
  readonly atNodes: Float64Array;
  readonly selected: Float64Array;
}

/** The change in right side i that would move its unknown by 1 within a duration. */
type Resistance = (i: number, duration: number) => number;

/** All integrals and delays of a system on the interval on trial. It sets the values that rhs reads. */
export class SystemMemory {
  private readonly terms: Term[];
  private readonly selected: Float64Array;
  /** The results, one after another, at the nodes and at the end of the accepted intervals. */
  private readonly atNodes: Float64Array;
  private readonly reached: Float64Array;
  /** Whether `atNodes` belongs to a solution on trial. */
  private isSolved = false;
  private trial: Interval = { origin: 0, offset: 0, width: 0, times: new Float64Array(0) };
  /** The unknowns at the nodes. */
  private values: Float64Array = new Float64Array(0);
  /** The times whose echoes the march has been told. */
  private readonly echoed: Set<number>;
  private readonly y: Float64Array;
  private readonly rates: Float64Array;
  private readonly changes: Float64Array;

  constructor(
    private readonly system: System,
    private readonly prepared: PreparedMemory,
    private readonly scheme: Scheme,
  ) {
    const { before, integrals, delays, values } = prepared;
    const { basis, tolerance } = scheme;
    const count = system.equations.length;
    const memories = [
      ...integrals.map((stated) =>
        'integrand' in stated
          ? new GeneralIntegral(stated, before, basis, tolerance / 2, count)
          : new ConvolutionTerm(stated, before, scheme, system.tEnd, count),
      ),
      ...delays.map((delay) => new Delay(delay, before, basis, count)),
    ];
    this.selected = values;
    this.atNodes = new Float64Array(values.length * basis.size);
    this.reached = new Float64Array(values.length);
    let end = 0;
    this.terms = memories.map((memory) => {
      const first = end;
      end += memory instanceof Delay ? count : 1;
      const atNodes = this.atNodes.subarray(first * basis.size, end * basis.size);
      return { memory, atNodes, selected: values.subarray(first, end) };
    });
    this.echoed = new Set([0, ...(system.breakpoints ?? [])]);
    [this.y, this.rates, this.changes] = [0, 1, 2].map(() => new Float64Array(count));
  }

  /** Whether the results depend on the interval on trial, and not only on earlier ones. */
  get readsTrial(): boolean {
    return this.terms.some(({ memory }) => !(memory instanceof Delay) || memory.readsTrial);
  }

  /** Those of a jump that the march has found. The echoes of listed times are listed themselves. */
  echoes(origin: number): number[] {
    const { system, prepared } = this;
    if (this.echoed.has(origin)) return [];
    const times = withEchoes([origin], [], prepared.echoes, generationsOf(system), system.tEnd);
    for (const t of times) this.echoed.add(t);
    return times.filter((t) => t > origin);
  }

  /** `values` will hold the unknowns at the nodes. */
  begin(interval: Interval, values: Float64Array): void {
    this.trial = interval;
    this.values = values;
    this.isSolved = false;
    for (const { memory } of this.terms) memory.begin(interval);
  }

  /** Computes the results from the present values. */
  update(roughly = false): void {
    for (const { memory, atNodes } of this.terms) {
      if (memory instanceof GeneralIntegral) memory.maxSplits = roughly ? ROUGH_SPLITS : MAX_SPLITS;
      memory.apply(this.values, atNodes);
    }
  }

  selectNode(j: number): void {
    const { selected, atNodes } = this;
    const { size } = this.scheme.basis;
    for (let k = 0; k < selected.length; k++) selected[k] = atNodes[k * size + j];
  }

  /**
   * For the march's search for jumps and noise in rhs. A delay that reads the past may jump, and is
   * read at t. All else is smooth, and held: interpolation would add steps of round-off.
   */
  selectTime(t: number): void {
    const { origin, offset, width } = this.trial;
    if (this.isSolved) this.selectNode(this.scheme.basis.size - 1);
    else this.selected.set(this.reached);
    for (const { memory, selected } of this.terms) {
      if (memory instanceof Delay && !memory.readsTrial && width > 0)
        memory.applyAt(Math.min(1, (t - origin - offset) / width), this.values, selected, t);
    }
  }

  /** The round-off that each right side takes over from the results, at a node. */
  roundoff(node: number): Float64Array {
    const roundoff = new Float64Array(this.y.length);
    const { nodes } = this.scheme.basis;
    for (const { memory, selected } of this.terms) {
      const magnitude = memory instanceof Delay ? 0 : memory.magnitude;
      this.effectOf(nodes[node], () => {
        // Irregular factors, so that a difference of two delayed unknowns does not cancel.
        selected.forEach(
          (value, k) =>
            (selected[k] += DIFFERENCE * (1 + (k % 3)) * Math.max(magnitude, Math.abs(value))),
        );
      }).forEach((change, i) => (roundoff[i] += (2 * Number.EPSILON * change) / DIFFERENCE));
    }
    return roundoff;
  }

  /** Brings the results up to date with a solution on trial, and adds the errors that its values do not show. */
  finish(sizes: Float64Array, hidden: Float64Array, resistance: Resistance): void {
    const { width } = this.trial;
    const add = (changes: Float64Array, duration: number, share = Infinity): void => {
      for (let i = 0; i < hidden.length; i++)
        hidden[i] = Math.max(
          hidden[i],
          Math.min(changes[i] / resistance(i, duration), share * sizes[i]),
        );
    };
    this.update();
    this.isSolved = allFinite(this.atNodes);
    if (!this.isSolved) hidden.fill(Infinity);
    for (const { memory, selected } of this.isSolved ? this.terms : []) {
      if (memory instanceof GeneralIntegral) {
        if (memory.doubt > 0)
          add(
            this.effectOf(1, () => (selected[0] += memory.doubt)),
            width,
          );
        continue;
      }
      for (const skipped of memory.skipped()) {
        const read = (): void => memory.applyAt(skipped.place, this.values, selected);
        add(this.effectOf(skipped.place, read), skipped.width);
      }
      if (memory instanceof Delay) continue;
      // A kernel that is small at short lags shows an unresolved signal only later.
      const { signal, peak, mass, longest } = memory;
      const size = maxAbs(signal);
      const tail = this.scheme.basis.tail(signal, 0) - 4 * Number.EPSILON * signal.length * size;
      const error = tail * Math.min(1, (SPREAD * width) / longest);
      if (error > 0)
        add(
          this.effectOf(1, () => (selected[0] += error * mass)),
          longest,
          error / Math.max(peak, size),
        );
    }
  }

  accept(): void {
    for (const { memory } of this.terms) memory.accept(this.values);
    this.selectNode(this.scheme.basis.size - 1);
    this.reached.set(this.selected);
    this.isSolved = false;
  }

  /** How much each right side changes at a place, if `change` alters the selected results. */
  private effectOf(place: number, change: () => void): Float64Array {
    const { y, rates, changes, system } = this;
    const { basis } = this.scheme;
    const { origin, offset, width, times } = this.trial;
    const t = Math.max(
      times[0],
      Math.min(times[basis.size - 1], origin + (offset + place * width)),
    );
    basis.valuesAt(place, this.values, y);
    basis.valuesAt(place, this.atNodes, this.selected);
    system.rhs(t, y, rates);
    change();
    system.rhs(t, y, changes);
    // A change may leave the domain of rhs, and then says nothing.
    for (let i = 0; i < y.length; i++) changes[i] = Math.abs(changes[i] - rates[i]) || 0;
    return changes;
  }
}
