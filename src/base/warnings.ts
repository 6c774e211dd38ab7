import { withCures, type Cure } from './cures.js';

export const WARNING_CODES: readonly WarningCode[] = [
  'RINGING',
  'UNRESOLVED',
  'UNVERIFIED',
  'IGNORED_ARGUMENT',
  'UNKNOWN_SLOPE',
  'AT_BOUND',
  'UNDETERMINED',
];

/**
 * The stable cause of a {@link Warning}.
 *
 * @example
 * ```ts
 * import type { WarningCode } from 'volterra-qtt';
 * const curedByMoreSteps: WarningCode[] = ['RINGING', 'UNRESOLVED'];
 * ```
 */
export type WarningCode =
  | 'RINGING'
  | 'UNRESOLVED'
  | 'UNVERIFIED'
  | 'IGNORED_ARGUMENT'
  | 'UNKNOWN_SLOPE'
  | 'AT_BOUND'
  | 'UNDETERMINED';

/**
 * A reason to doubt a result that was returned all the same. The message names the cause and the cure.
 *
 * @example
 * ```ts
 * import { solve, type Warning } from 'volterra-qtt';
 * const y = await solve({ alpha: 0.9, mass: -5000, y0: 1, tEnd: 10 }, { steps: 1000 });
 * const warnings: readonly Warning[] = y.info.warnings;
 * ```
 */
export interface Warning {
  readonly code: WarningCode;
  readonly message: string;
  /** The message without its cures. Like `cures`, it is absent where the message has no parts. */
  readonly reason?: string;
  /** What to try; each is an alternative to the others. */
  readonly cures?: readonly Cure[];
}

export function warning(code: WarningCode, reason: string, cures: readonly Cure[] = []): Warning {
  return { code, message: withCures(reason, cures), reason, cures };
}
