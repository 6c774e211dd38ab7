// The times at which a comparison, step, abs, floor or the like switches, where t alone decides it.
import { lower, noted, set } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { isOperation, partsOf, type Expression, type Operation } from '../formula/expression.js';
import { COMPARISONS, step } from '../formula/functions.js';
import { functionOfTime } from '../formula/program.js';
import {
  bracketChange,
  peakNear,
  samplePlaces,
  SAMPLES_A_TURN,
  turnsOf,
} from '../math/crossings.js';
import { switchRule } from './switches.js';

type OfTime = (t: number) => number;

const MAX_BREAKPOINTS = 2 ** 17;
/** The samples of the whole span double from the first count to the last, until they find nothing new. */
const [FIRST_SAMPLES, LAST_SAMPLES] = [128, 4 * SAMPLES_A_TURN * MAX_BREAKPOINTS];
/** The count at which a level that is still unresolved is probed at the densest sampling. */
const PROBED = 2 ** 14;
/** The fewest between two breakpoints of the level itself. */
const FEWEST_SAMPLES = 8;
/** Operations that the search for one problem may work out: a few seconds. */
const MAX_WORK = 5e8;
/** A call of mittagLeffler costs about this many operations. */
const SLOW_CALL = 100;
/** No solver resolves a time this much smaller than tEnd. */
const EARLIEST = 1e-30;
const ROUND_OFF = 8 * Number.EPSILON;

/** Sorted, within (0, tEnd), and without those that differ by round-off. */
function distinct(times: readonly number[], tEnd: number): number[] {
  return Array.from(Float64Array.from(times).sort())
    .filter((t) => t > EARLIEST * tEnd && t < tEnd * (1 - ROUND_OFF))
    .filter((t, j, sorted) => j === 0 || t - sorted[j - 1] > ROUND_OFF * t);
}

/** A switch is smooth for as long as `piece(level(t))` stays the same. */
interface Switch {
  readonly level: OfTime;
  readonly piece: (level: number) => number;
}

class Search {
  private work = 0;
  private readonly places = new Map<number, Float64Array>();

  constructor(private readonly tEnd: number) {}

  /** `inner` are the breakpoints of its operands. Undefined if the operation switches too often. */
  timesOf(part: Operation, inner: readonly number[]): number[] | undefined {
    const change = this.switchOf(part);
    if (!change) return [];
    const found: number[] = [];
    const edges = [0, ...inner, this.tEnd];
    for (let k = 1; k < edges.length; k++) {
      // The level may jump at an edge, so the search keeps just inside.
      const [from, to] = [edges[k - 1] * (1 + ROUND_OFF), edges[k] * (1 - ROUND_OFF)];
      if (from >= to) continue;
      const times = this.monotonicStretches(change, Math.max(from, EARLIEST * this.tEnd), to);
      if (!times || this.work > MAX_WORK) return undefined;
      if (!this.addCrossings(change, times, found)) return undefined;
    }
    return found;
  }

  private switchOf(part: Operation): Switch | undefined {
    const rule = switchRule(COMPARISONS.has(part.operator) ? { ...part, operator: '<' } : part);
    if (!rule) return undefined;
    const cost = partsOf([part])
      .filter(isOperation)
      .reduce((sum, { operator }) => sum + (operator === 'mittagLeffler' ? SLOW_CALL : 1), 4);
    const evaluate = functionOfTime({ ...part, operator: '', apply: rule.level });
    const level: OfTime = (t) => ((this.work += cost) > MAX_WORK ? NaN : evaluate(t));
    return { level, piece: rule.kind === 'floor' ? (x) => Math.floor(x) + 0 : step };
  }

  /** Times between which the level is monotonic, or undefined if it swings too fast across its threshold. */
  private monotonicStretches(change: Switch, from: number, to: number): number[] | undefined {
    const { level, piece } = change;
    const share = (to - from) / this.tEnd;
    const first = Math.max(FEWEST_SAMPLES, 2 ** Math.ceil(Math.log2(share * FIRST_SAMPLES)));
    let changesBefore: number | undefined;
    for (let count = first; this.work <= MAX_WORK; count *= 2) {
      const places = this.places.get(count) ?? samplePlaces(count);
      if (count <= FIRST_SAMPLES) this.places.set(count, places);
      const samples = places.map((place) => from + place * (to - from));
      const levels = samples.map(level);
      const turns = turnsOf(levels);
      const isLast = count >= LAST_SAMPLES * share && count > 4 * first;
      if (turns.length > count / SAMPLES_A_TURN) {
        if (!isLast && !(count === PROBED && this.isTooFast(level, from, to))) continue;
        return levels.every((value) => piece(value) === piece(levels[0])) ? [] : undefined;
      }
      const peaks = turns.map((j) => peakNear(level, samples, levels, j));
      const times = [from, ...peaks, to];
      // Where the level is undefined, its turns do not show.
      if (levels.some(Number.isNaN)) return [...peaks, ...samples].sort((a, b) => a - b);
      const pieces = times.sort((a, b) => a - b).map((t) => piece(level(t)));
      const changes = pieces.filter((value, j) => j > 0 && value !== pieces[j - 1]).length;
      if (changes === changesBefore || isLast) return times;
      changesBefore = changes;
    }
    return undefined;
  }

  /** Whether the densest sampling fails on a few short stretches, which spares trying it on all. */
  private isTooFast(level: OfTime, from: number, to: number): boolean {
    const places = samplePlaces(FIRST_SAMPLES);
    const length = Math.min((this.tEnd * FIRST_SAMPLES) / LAST_SAMPLES, (to - from) / 8);
    return [0.21, 0.53, 0.87].every((share) => {
      const levels = places.map((place) => level(from + share * (to - from) + place * length));
      return turnsOf(levels).length > FIRST_SAMPLES / SAMPLES_A_TURN;
    });
  }

  /** False if they are too many. */
  private addCrossings(
    { level, piece }: Switch,
    times: readonly number[],
    found: number[],
  ): boolean {
    for (let j = 1; j < times.length; j++) {
      const last = piece(level(times[j]));
      let from = times[j - 1];
      if (Math.abs(last - piece(level(from))) > MAX_BREAKPOINTS) return false;
      for (let now = piece(level(from)); !Object.is(now, last); now = piece(level(from))) {
        const left = (t: number): boolean => !Object.is(piece(level(t)), now);
        const [before, after] = bracketChange(left, from, times[j]);
        // The double nearer to the crossing, where the level is whole: `t < 1` and `t <= 1` both mean 1.
        const off = (t: number): number => Math.abs(level(t) - Math.round(level(t)));
        found.push(off(before) < off(after) ? before : after);
        from = after;
        if (found.length > MAX_BREAKPOINTS || this.work > MAX_WORK) return false;
      }
    }
    return true;
  }
}

function tooManySwitches(): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `the conditions in t switch more than ${MAX_BREAKPOINTS} times, or too fast to find them all, and a solve could step over some`,
    { cures: [lower('tEnd'), noted(set('steps'), ' for a grid that follows them')] },
  );
}

/**
 * The breakpoints of the expressions, joined with those that are `given`. If some must be left out,
 * the refusal is thrown, or handed to `defer`.
 */
export function breakpointsOf(
  expressions: readonly Expression[],
  given: readonly number[],
  tEnd: number,
  defer?: (refusal: VolterraError) => void,
): number[] {
  const search = new Search(tEnd);
  /** For each part that depends on t alone, the times at which it is not smooth. */
  const timesOf = new Map<Expression, readonly number[]>();
  const all = new Set<number>();
  /** The parts whose breakpoints are too many. */
  const lost = new Set<Expression>();
  for (const part of partsOf(expressions).filter(isOperation)) {
    if (!part.known) continue;
    const lists = part.operands.map((operand) => timesOf.get(operand) ?? []);
    const filled = lists.filter((list) => list.length > 0);
    const inner = filled.length === 1 ? filled[0] : distinct(filled.flat(), tEnd);
    const own = part.operands.some((operand) => lost.has(operand))
      ? undefined
      : search.timesOf(part, inner);
    if (!own) lost.add(part);
    // The kinks of abs hide no pulse, so step control can find them.
    if (!own && part.operator !== 'abs' && switchRule(part)) {
      if (!defer) throw tooManySwitches();
      defer(tooManySwitches());
    }
    own?.forEach((t) => all.add(t));
    timesOf.set(part, own?.length ? distinct([...inner, ...own], tEnd) : inner);
  }
  return distinct([...given, ...all], tEnd);
}
