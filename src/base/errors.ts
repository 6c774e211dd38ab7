import { withCures, type Cure } from './cures.js';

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

  /** The message without its cures. */
  readonly reason: string;
  /** The option or argument at fault, if one is. Where `reason` names it, it starts with it. */
  readonly option?: string;
  /** What to try; each is an alternative to the others. */
  readonly cures: readonly Cure[];

  /** The message is `reason` and then the cures. `options.cause` keeps the error that led to this one. */
  constructor(
    code: ErrorCode,
    reason: string,
    options?: { cause?: unknown; option?: string; cures?: readonly Cure[] },
  ) {
    const { cause, option, cures = [] } = options ?? {};
    super(withCures(reason, cures), cause === undefined ? undefined : { cause });
    this.code = code;
    this.reason = reason;
    this.option = option;
    this.cures = cures;
  }

  /** Plain data for `JSON.stringify` and `postMessage`, which keep only the message of an error itself. */
  toJSON(): VolterraErrorJson {
    const { name, code, message, reason, option, cures } = this;
    return { name, code, message, reason, ...(option !== undefined && { option }), cures };
  }

  /** @internal Keeps the error's class, its cause and whatever work it carries. */
  addCures(more: readonly Cure[]): this {
    const known = new Set(this.cures.map(({ text }) => text));
    const cures = [...this.cures, ...more.filter(({ text }) => !known.has(text))];
    const remark = this.message.slice(withCures(this.reason, this.cures).length);
    return Object.assign(this, { cures, message: withCures(this.reason, cures) + remark });
  }
}

/**
 * A {@link VolterraError} as plain data.
 *
 * @example
 * ```ts
 * import { VolterraError, type VolterraErrorJson } from 'volterra-qtt';
 * const data: VolterraErrorJson = new VolterraError('ABORTED', 'stopped').toJSON();
 * const again = new VolterraError(data.code, data.reason, data);
 * ```
 */
export type VolterraErrorJson = Pick<
  VolterraError,
  'name' | 'code' | 'message' | 'reason' | 'option' | 'cures'
>;

/** The same failure, with the place where it arose in front of its reason. */
export function errorWithin(place: string, failure: VolterraError): VolterraError {
  const { code, reason, option, cures, cause = failure } = failure;
  return new VolterraError(code, place + reason, { cause, option, cures });
}

export function hasCode(error: unknown, ...codes: readonly ErrorCode[]): error is VolterraError {
  return error instanceof VolterraError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
