import { checkInteger, checkKeys, checkPositive, invalid } from '../../base/validate.js';

/**
 * How much of the past a nonlinear solve integrates over. Lengths are times, rounded up to whole steps.
 * `fixed` forgets all that is older than its length. `nested` keeps everything, but at ages from
 * length · base^i on it uses only every base^i-th grid point; `base` is 2 by default.
 *
 * @example
 * ```ts
 * import { solveNonlinear, type Memory } from 'volterra-qtt';
 * const memory: Memory = { nested: 1, base: 2 };
 * await solveNonlinear({ alpha: 0.5, rhs: (t, y) => -y, y0: 1, tEnd: 10 }, { steps: 1000, memory });
 * ```
 */
export type Memory = 'full' | { fixed: number } | { nested: number; base?: number };

/** Over ages from `from` to `to` steps, the integrand is interpolated between multiples of `spacing`. */
export interface Band {
  readonly from: number;
  readonly to: number;
  readonly spacing: number;
}

const MAX_BASE = 1024;

export function bandsOf(memory: unknown, steps: number, tEnd: number): Band[] {
  if (memory === undefined || memory === 'full') return [{ from: 0, to: Infinity, spacing: 1 }];
  if (typeof memory !== 'object' || memory === null || !('fixed' in memory || 'nested' in memory)) {
    throw invalid('memory', "'full', { fixed: length } or { nested: length, base }", memory);
  }
  // A length that is a whole number of steps up to round-off must not gain a step.
  const inSteps = (name: string, length: unknown): number =>
    Math.max(1, Math.ceil((checkPositive(name, length) / tEnd) * steps * (1 - 1e-12)));
  if ('fixed' in memory) {
    checkKeys('memory', memory, ['fixed']);
    return [{ from: 0, to: inSteps('memory.fixed', memory.fixed), spacing: 1 }];
  }
  checkKeys('memory', memory, ['nested', 'base']);
  const { nested, base: givenBase = 2 } = memory as { nested: unknown; base?: unknown };
  const base = checkInteger('memory.base', givenBase, 2, MAX_BASE);
  const window = inSteps('memory.nested', nested);
  const bands = [{ from: 0, to: base * window, spacing: 1 }];
  for (let spacing = base; spacing * window < steps; spacing *= base) {
    bands.push({ from: spacing * window, to: base * spacing * window, spacing });
  }
  return bands;
}

/** Nested memory stands for full memory, at a lower accuracy. Fixed memory is another equation, and stays. */
export function withoutNesting(bands: readonly Band[]): readonly Band[] {
  return bands.length > 1 ? [{ from: 0, to: Infinity, spacing: 1 }] : bands;
}
