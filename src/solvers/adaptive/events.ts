// Switches that depend on the unknowns. Each is held on one of its smooth formulas while an interval is
// solved. If its level leaves that formula's piece, the interval ends there and the switch flips.
import {
  bracketChange,
  peakNear,
  samplePlaces,
  SAMPLES_A_TURN,
  turnsOf,
} from '../../math/crossings.js';
import { nextUp } from '../../math/doubles.js';
import type { Switches } from '../../problems/structure.js';
import type { Path } from './path.js';
import { TINY } from './scales.js';
import type { Interval, Stepper } from './stepper.js';

const SAMPLES = 32;
const ROUNDOFF = 8 * Number.EPSILON;
/** A switch that flips back at once this many times in a row is let free: the solution may stick to it. */
const MAX_BOUNCES = 3;
/** Each round settles one more layer of switches inside switches. */
const SETTLING_ROUNDS = 8;

export interface SwitchEvent {
  readonly time: number;
  /** The switches that flip then, each with its new piece. */
  readonly flips: readonly (readonly [index: number, piece: number])[];
}

export class Events {
  /** The piece that each switch is held on; NaN while it is free. */
  private readonly held: Float64Array;
  /** The margin below which a level is outside. A flip may leave it a little short of its new piece; once it is in, this is 0. */
  private readonly edges: Float64Array;
  /** Each level's margin at the latest breakpoint. */
  private readonly startMargins: Float64Array;
  /** Its largest margin since its latest flip, less that at the flip. */
  private readonly depths: Float64Array;
  private readonly bounces: Uint8Array;
  /** How far each level may be off, as last worked out. */
  private readonly doubts: Float64Array;
  private readonly places = samplePlaces(SAMPLES);
  private readonly samples: Float64Array[];
  private readonly rates: Float64Array;
  /** The switches that stay free until the next breakpoint. */
  private readonly freed = new Set<number>();
  private settled = false;

  constructor(
    private readonly switches: Switches,
    private readonly stepper: Stepper,
    private readonly path: Path,
  ) {
    const count = switches.kinds.length;
    this.held = new Float64Array(count).fill(NaN);
    this.startMargins = new Float64Array(count);
    this.edges = new Float64Array(count);
    this.depths = new Float64Array(count);
    this.doubts = new Float64Array(count);
    this.bounces = new Uint8Array(count);
    this.samples = switches.kinds.map(() => this.places.slice());
    this.rates = new Float64Array(stepper.initial.length);
  }

  /** Runs the action with the switches held. Other solves share the right side, so it must not pause. */
  holding<T>(action: () => T): T {
    return this.with(this.held, action);
  }

  freely<T>(action: () => T): T {
    return this.with(undefined, action);
  }

  private with<T>(held: Float64Array | undefined, action: () => T): T {
    const outer = this.switches.held;
    this.switches.held = held;
    try {
      return action();
    } finally {
      this.switches.held = outer;
    }
  }

  /** At a breakpoint, which may be an event. */
  restart(event?: SwitchEvent): void {
    const { held, edges, depths, bounces, doubts, freed } = this;
    this.settled = false;
    freed.clear();
    for (const [k, piece] of event?.flips ?? []) {
      bounces[k] = depths[k] > doubts[k] ? 0 : bounces[k] + 1;
      [held[k], depths[k], edges[k]] = [piece, 0, -Infinity];
      if (bounces[k] < MAX_BOUNCES) continue;
      [held[k], bounces[k]] = [NaN, 0];
      freed.add(k);
    }
  }

  /** Before the first attempt after a breakpoint: flips the switches whose levels have jumped there. */
  settle(interval: Interval): void {
    const { held, startMargins, doubts, freed } = this;
    for (let round = 0; !this.settled; round++) {
      let moved = false;
      this.levelsAt(timeIn(interval, 0), this.path.reached).forEach((level, k) => {
        if (freed.has(k) || Number.isNaN(level)) return;
        if (Number.isNaN(held[k]) || this.isOutside(k, level, this.edges[k] - doubts[k])) {
          held[k] = this.pieceOf(k, level);
          moved = true;
        }
        startMargins[k] = this.marginOf(k, level);
        this.edges[k] = Math.min(0, startMargins[k]);
      });
      this.settled = !moved || round === SETTLING_ROUNDS;
    }
  }

  /** The first event in the interval on trial; `'unresolved'` if a level swings too fast to tell. */
  firstIn(interval: Interval): SwitchEvent | 'unresolved' | undefined {
    const { places, samples, held } = this;
    const levelsIn = (place: number): Float64Array =>
      this.levelsAt(timeIn(interval, place), this.path.trialAtPlace(place));
    for (let j = 0; j < places.length; j++) {
      const levels = levelsIn(places[j]);
      for (let k = 0; k < levels.length; k++) samples[k][j] = levels[k];
    }
    let first: SwitchEvent | undefined;
    let doubted = false;
    for (let k = 0; k < held.length; k++) {
      const isFree = Number.isNaN(held[k]);
      if (isFree)
        [held[k], this.startMargins[k], this.edges[k]] = [this.pieceOf(k, samples[k][0]), 0, 0];
      if (this.marginOf(k, samples[k][0]) > this.doubts[k]) this.edges[k] = 0;
      const { least, swing } = this.marginsOf(k);
      // A free switch is held again once it is well inside a piece.
      if (isFree && !(least > swing && swing >= 0)) held[k] = NaN;
      if (isFree || !(least <= swing)) continue;
      if (!doubted) this.measureDoubts(interval);
      doubted = true;
      this.doubts[k] += ROUNDOFF * swing;
      const turns = swing > this.doubts[k] ? turnsOf(samples[k]) : [];
      if (turns.length > SAMPLES / SAMPLES_A_TURN) return 'unresolved';
      const event = this.exitOf(k, (place) => levelsIn(place)[k], turns, interval);
      if (!event || (first && event.time > first.time)) continue;
      const together = first?.time === event.time ? first.flips : [];
      first = { time: event.time, flips: [...together, ...event.flips] };
    }
    for (let k = 0; k < held.length; k++) {
      for (let j = 0; j < places.length; j++) {
        if (first && timeIn(interval, places[j]) >= first.time) break;
        const margin = this.marginOf(k, samples[k][j]);
        const depth = margin - this.startMargins[k];
        if (depth > this.depths[k]) this.depths[k] = depth;
      }
    }
    return first;
  }

  /** Over the samples at which the level is defined. */
  private marginsOf(k: number): { least: number; swing: number } {
    let [least, most] = [Infinity, -Infinity];
    for (const level of this.samples[k]) {
      const margin = this.marginOf(k, level);
      if (margin < least) least = margin;
      if (margin > most) most = margin;
    }
    return { least, swing: most - least };
  }

  /** Where level k leaves its piece, if it then goes further than it may be off. */
  private exitOf(
    k: number,
    level: (place: number) => number,
    turns: readonly number[],
    interval: Interval,
  ): SwitchEvent | undefined {
    const [places, values] = [this.places, this.samples[k]];
    const points = [
      ...Array.from(places, (place, j) => [place, values[j]]),
      ...turns
        .filter(
          (j) =>
            this.marginOf(k, values[j]) <= this.marginOf(k, values[j - 1]) ||
            this.switches.kinds[k] === 'floor',
        )
        .map((j) => peakNear(level, places, values, j))
        .map((peak) => [peak, level(peak)]),
    ].sort(([a], [b]) => a - b);
    // The piece 0 is the level 0 alone, which any move leaves.
    const doubt =
      this.held[k] === 0 && this.switches.kinds[k] === 'sign'
        ? ROUNDOFF * this.marginsOf(k).swing
        : this.doubts[k];
    const beyond = points.findIndex(([, value]) => this.isOutside(k, value, this.edges[k] - doubt));
    if (beyond < 0) return undefined;
    const entered = points.slice(0, beyond).some(([, value]) => this.marginOf(k, value) > doubt);
    const edge = entered ? 0 : this.edges[k];
    const isOutside = (value: number): boolean => this.isOutside(k, value, edge);
    const inside = points.slice(0, beyond).findLastIndex(([, value]) => !isOutside(value));
    const { origin, offset, width } = interval;
    const start = {
      time: origin + offset,
      flips: [[k, this.pieceOf(k, points[beyond][1])]],
    } as const;
    if (inside < 0) return start;
    const [before, after] = bracketChange(
      (place) => isOutside(level(place)),
      points[inside][0],
      points[inside + 1][0],
      (Number.EPSILON * Math.max((origin + offset) / width, Number.EPSILON)) / 4,
    );
    const piece = this.pieceOf(k, level(after));
    return {
      time: origin + (offset + ((before + after) / 2) * width),
      // A level that only passes through 0 does not stay on that piece.
      flips: piece === 0 && this.switches.kinds[k] === 'sign' ? start.flips : [[k, piece]],
    };
  }

  /** Moves the unknowns by their errors, all one way and then with mixed signs, and sees what the levels do. */
  private measureDoubts(interval: Interval): void {
    const { path, doubts } = this;
    const t = timeIn(interval, 0.5);
    const y = path.trialAtPlace(0.5).slice();
    const errors = y.map(
      (_, i) =>
        2 * (path.lastTerms(i) + this.stepper.noise[i] + TINY) +
        ROUNDOFF * (Math.abs(y[i]) + Math.abs(path.reached[i])),
    );
    const exact = this.levelsAt(t, y).slice();
    doubts.fill(0);
    for (const weight of [(): number => 1, (i: number): number => Math.cos(2.4 * i) + 0.2]) {
      const moved = y.map((value, i) => value + weight(i) * errors[i]);
      this.levelsAt(t, moved).forEach((level, k) => {
        doubts[k] += Math.abs(level - exact[k]) || 0;
      });
    }
  }

  /** NaN for a switch in a branch that is not taken. */
  private levelsAt(t: number, y: Float64Array): Float64Array {
    const levels = this.switches.levels.fill(NaN);
    this.stepper.rightSide(t, y, this.rates);
    return levels;
  }

  private pieceOf(k: number, level: number): number {
    return (this.switches.kinds[k] === 'sign' ? Math.sign(level) : Math.floor(level)) + 0;
  }

  /** How far the level is inside the held piece; negative outside. */
  private marginOf(k: number, level: number): number {
    const piece = this.held[k];
    if (this.switches.kinds[k] === 'floor') return Math.min(level - piece, piece + 1 - level);
    return piece === 0 ? -Math.abs(level) : piece * level;
  }

  private isOutside(k: number, level: number, edge: number): boolean {
    return this.marginOf(k, level) <= edge && this.pieceOf(k, level) !== this.held[k];
  }
}

/** Strictly between the breakpoints, like the nodes. */
function timeIn({ origin, offset, width, times }: Interval, place: number): number {
  const t = origin + (offset + place * width);
  return Math.max(nextUp(origin), Math.min(times[times.length - 1], t));
}
