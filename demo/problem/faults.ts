// The library's messages name its options and arguments. A visitor has only the page's controls.
import { VolterraError, type Cure, type Warning } from 'volterra-qtt';
import type { State } from '../state.js';

/** A failure, worded for the page. `field` is the id of the input that is the likely cause. */
export class FieldError extends Error {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

type Setting = Pick<State, 'view' | 'grid' | 'engine'>;

type Remark = Pick<Warning, 'message' | 'reason' | 'cures'> & { readonly option?: string };

/** What the page calls the options that start a reason. */
const SUBJECTS: Readonly<Record<string, string>> = {
  forcing: 'the forcing',
  rhs: 'the right side',
  tEnd: 'the end time',
};

/** Undefined for a cure that the page has no control for. */
function cureText(
  { text, option, change, value }: Cure,
  { view, grid, engine }: Setting,
): string | undefined {
  if (option === undefined) return text;
  if (option === 'tEnd') return 'use a shorter end time';
  if (view === 'sweep') return undefined;
  switch (option) {
    case 'tolerance':
      return grid === 'tolerance' ? text : undefined;
    case 'steps':
      if (change === 'omit') return 'solve to a tolerance';
      return change === 'set' && value === undefined ? 'solve on fixed steps' : text;
    case 'format':
    case 'device':
      if (change === 'set') return 'choose the engine CPU full';
      return engine === 'auto' ? undefined : 'choose the Automatic engine';
  }
  return undefined;
}

function generalAdvice({ view, grid, engine }: Setting): string {
  const others =
    view === 'sweep'
      ? ['a narrower range']
      : [
          grid === 'tolerance' ? 'a looser tolerance' : 'solving to a tolerance',
          ...(engine === 'auto' ? [] : ['the Automatic engine']),
        ];
  return `try ${[...others, 'a shorter end time'].join(', or ')}`;
}

/** Names the page's controls, and replaces cures that it gives no way to follow. */
export function inPageWords(remark: Remark, setting: Setting): string {
  const { message, reason = message, option = '', cures = [] } = remark;
  const subject = reason.startsWith(option) ? SUBJECTS[option] : undefined;
  const cause = subject ? subject + reason.slice(option.length) : reason;
  if (cures.length === 0) return cause;
  const offered = [...new Set(cures.flatMap((cure) => cureText(cure, setting) ?? []))];
  return `${cause}; ${offered.join(', or ') || generalAdvice(setting)}`;
}

function likelyField({ code, option, cures }: VolterraError, { view, grid }: Setting): string {
  if (view === 'sweep' || code === 'INVALID_ARGUMENT') return 'equations';
  if (code.startsWith('GPU')) return 'engine';
  const first = option ?? cures[0]?.option;
  if (first === 'tEnd' || code === 'OVERFLOW') return 'tEnd';
  return code === 'SIZE_LIMIT' || first === 'steps' ? grid : 'equations';
}

/** Throws again what no input can have caused. */
export function faultOf(error: unknown, setting: Setting): FieldError {
  if (error instanceof FieldError) return error;
  if (!(error instanceof VolterraError)) throw error;
  return new FieldError(likelyField(error, setting), inPageWords(error, setting));
}
