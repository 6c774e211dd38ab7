// The times at which a comparison, step, abs, floor or the like switches, where t alone decides it.
import { seededRandom } from '../base/random.js';
import {
  isOperation,
  operation,
  partsOf,
  type Expression,
  type Operation,
} from '../formula/expression.js';
import { COMPARISONS, step } from '../formula/functions.js';
import { functionOfTime } from '../formula/program.js';

type Level = (t: number) => number;
type Rounding = (level: number) => number;

/** An operation is smooth for as long as `piece(level)` stays the same. */
interface Switch {
  readonly level: Expression;
  readonly piece: Rounding;
}

/** A switch that flips more often than this is an oscillation, and is left to the solver. */
const MAX_BREAKPOINTS = 4096;
/** Samples that miss an oscillation turn at two of every three. */
const SAMPLES_A_TURN = 4;
/** The scan doubles from the first count to the last, until it finds nothing new. */
const [FIRST_SCAN, LAST_SCAN] = [128, 4 * SAMPLES_A_TURN * MAX_BREAKPOINTS];
/** Operations that the search for one problem may work out: some tenths of a second. */
const MAX_WORK = 2e7;
/** A call of mittagLeffler costs about this many operations. */
const SLOW_CALL = 1000;
/** No solver resolves a time this much smaller than tEnd. */
const EARLIEST = 1e-30;
const ROUND_OFF = 8 * Number.EPSILON;

function switchOf({ operator, operands: [a, b] }: Operation): Switch | undefined {
  if (COMPARISONS.has(operator) || operator === 'min' || operator === 'max')
    return { level: operation('-', a, b), piece: step };
  if (['step', 'sign', 'abs'].includes(operator)) return { level: a, piece: step };
  if (operator === 'mod') return { level: operation('/', a, b), piece: Math.floor };
  if (operator === 'floor' || operator === 'ceil' || operator === 'round')
    return { level: a, piece: Math[operator] };
  return undefined;
}

/** Sorted, within (0, tEnd), and without those that differ by round-off. */
function distinct(times: readonly number[], tEnd: number): number[] {
  return times
    .filter((t) => t > EARLIEST * tEnd && t < tEnd * (1 - ROUND_OFF))
    .sort((a, b) => a - b)
    .filter((t, j, sorted) => j === 0 || t - sorted[j - 1] > ROUND_OFF * t);
}

/** Where `height` peaks between two times, by ternary search. */
function peakOf(height: Level, low: number, high: number): number {
  // (2/3)^48 is below the root of the round-off, within which a smooth peak is flat.
  for (let k = 0; k < 48; k++) {
    const third = (high - low) / 3;
    if (height(low + third) < height(high - third)) low += third;
    else high -= third;
  }
  return (low + high) / 2;
}

class Search {
  private work = 0;

  constructor(private readonly tEnd: number) {}

  /** `inner` are the breakpoints of the level itself. */
  timesOf({ level, piece }: Switch, inner: readonly number[]): number[] {
    const parts = partsOf([level]).filter(isOperation);
    const cost = parts.reduce(
      (sum, p) => sum + (p.operator === 'mittagLeffler' ? SLOW_CALL : 1),
      4,
    );
    const evaluate = functionOfTime(level);
    const counted: Level = (t) => {
      this.work += cost;
      return this.work > MAX_WORK ? NaN : evaluate(t);
    };
    let earlier: number[] | undefined;
    for (let count = FIRST_SCAN; count <= LAST_SCAN && this.work <= MAX_WORK; count *= 2) {
      const scanned = this.scan(counted, count, inner);
      const times = scanned && this.crossings(counted, piece, scanned);
      if (times && (this.work > MAX_WORK || times.length > MAX_BREAKPOINTS)) break;
      if (times && times.length === earlier?.length) return distinct(times, this.tEnd);
      earlier = times;
    }
    return [];
  }

  /** Times between which the level is monotonic, or undefined if `count` steps do not resolve it. */
  private scan(level: Level, count: number, inner: readonly number[]): number[] | undefined {
    const { tEnd } = this;
    // On even samples, a fast oscillation can pass for a slow one.
    const random = seededRandom(count);
    const spread = Array.from({ length: count }, (_, j) => ((j + random()) / count) * tEnd);
    const sides = inner.flatMap((t) => [t * (1 - ROUND_OFF), t * (1 + ROUND_OFF)]);
    // The level may jump at an end too.
    const ends = [0, ROUND_OFF * tEnd, tEnd * (1 - ROUND_OFF), tEnd];
    const times = [...ends, ...spread, ...sides].sort((a, b) => a - b);
    const levels = times.map(level);
    const turns: { sign: number; from: number; to: number }[] = [];
    for (let j = 0; j < times.length; j++) {
      // A peak next to an end shows in no sample, so both ends count as turns.
      const [before, after] = [Math.max(0, j - 1), Math.min(times.length - 1, j + 1)];
      const [rise, fall] = [levels[j] - levels[before], levels[j] - levels[after]];
      const sign = Math.sign(rise + fall);
      if (rise * fall >= 0 && sign) turns.push({ sign, from: times[before], to: times[after] });
    }
    if (turns.length > count / SAMPLES_A_TURN + sides.length) return undefined;
    const peaks = turns.map(({ sign, from, to }) => peakOf((t) => sign * level(t), from, to));
    return [...times, ...peaks].sort((a, b) => a - b);
  }

  private crossings(level: Level, piece: Rounding, times: readonly number[]): number[] {
    const found: number[] = [];
    const pieceAt = (t: number): number => piece(level(t)) + 0;
    const bisect = (low: number, high: number, first: number, last: number): void => {
      if (Object.is(first, last) || found.length > MAX_BREAKPOINTS) return;
      if (high <= EARLIEST * this.tEnd) return;
      const middle = low + (high - low) / 2;
      if (middle === low || middle === high) {
        found.push(Number.isInteger(level(low)) ? low : high);
        return;
      }
      const between = pieceAt(middle);
      bisect(low, middle, first, between);
      bisect(middle, high, between, last);
    };
    const pieces = times.map(pieceAt);
    for (let j = 1; j < times.length; j++) bisect(times[j - 1], times[j], pieces[j - 1], pieces[j]);
    return found;
  }
}

/** The breakpoints of the expressions, joined with those that are `given`. */
export function breakpointsOf(
  expressions: readonly Expression[],
  given: readonly number[],
  tEnd: number,
): number[] {
  const search = new Search(tEnd);
  /** For each part that depends on t alone, the times at which it is not smooth. */
  const timesOf = new Map<Expression, readonly number[]>();
  const all = new Set<number>();
  for (const part of partsOf(expressions).filter(isOperation)) {
    if (!part.known) continue;
    const lists = part.operands.map((operand) => timesOf.get(operand) ?? []);
    const filled = lists.filter((list) => list.length > 0);
    const inner = filled.length === 1 ? filled[0] : distinct(filled.flat(), tEnd);
    const change = switchOf(part);
    const own = change ? search.timesOf(change, inner) : [];
    own.forEach((t) => all.add(t));
    timesOf.set(part, own.length > 0 ? distinct([...inner, ...own], tEnd) : inner);
  }
  return distinct([...given, ...all], tEnd);
}
