/**
 * The stable cause of a {@link VolterraError}.
 *
 * @example
 * ```ts
 * import type { ErrorCode } from 'volterra-qtt';
 * const curedByFullFormat: ErrorCode[] = ['RANK_LIMIT', 'NOT_CONVERGED'];
 * ```
 */
export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'INVALID_DATA'
  | 'CALLBACK_FAILED'
  | 'SINGULAR'
  | 'SIZE_LIMIT'
  | 'RANK_LIMIT'
  | 'NOT_CONVERGED'
  | 'ACCURACY_LOST'
  | 'OVERFLOW'
  | 'ABORTED'
  | 'WASM_UNAVAILABLE'
  | 'GPU_UNAVAILABLE'
  | 'GPU_INEXACT'
  | 'GPU_FAILED'
  | 'GPU_LOST'
  | 'GPU_DESTROYED';

/**
 * Base of every error the library raises. The message names the cause and the cure.
 *
 * @example
 * ```ts
 * import { solve, VolterraError } from 'volterra-qtt';
 * try {
 *   await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 1 }, { steps: 0 });
 * } catch (error) {
 *   if (error instanceof VolterraError) console.log(error.code); // INVALID_ARGUMENT
 * }
 * ```
 */
export class VolterraError extends Error {
  /** The name of the error's class. */
  override name = 'VolterraError';
  /** The cause, for programs to test: messages may change, codes do not. */
  readonly code: ErrorCode;

  /** `options.cause` keeps the error that led to this one. */
  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function hasCode(error: unknown, ...codes: readonly ErrorCode[]): error is VolterraError {
  return error instanceof VolterraError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
