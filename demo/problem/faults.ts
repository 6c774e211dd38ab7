// The library's messages name its options and arguments. A visitor has only the page's controls.
import { VolterraError, type Cure, type Warning } from 'volterra-qtt';
import type { State } from '../state.js';

/** A failure, worded for the page. `input` is the id of the input that is the likely cause. */
export class InputError extends Error {
  constructor(
    readonly input: string,
    message: string,
  ) {
    super(message);
  }
}

export const LOOSEST_TOLERANCE = 1e-2;

type Setting = Pick<State, 'view' | 'grid' | 'engine' | 'device' | 'tolerance'>;

type Remark = Pick<Warning, 'message' | 'reason' | 'cures'> & { readonly option?: string };

/** What the page calls the options that start a reason. */
const SUBJECTS: Readonly<Record<string, string>> = {
  forcing: 'the forcing',
  rhs: 'the right side',
  tEnd: 'the end time',
  cells: 'the number of cells',
  domain: 'the domain',
  tolerance: 'the tolerance',
};

function fieldCureText({ option, change, value }: Cure): string | undefined {
  if (option === 'boundary') return `choose ${value ?? 'other'} walls`;
  if (option !== 'cells' || change === 'omit') return undefined;
  if (value !== undefined) return `use ${value} cells a side`;
  return change === 'lower' ? 'use fewer cells' : 'use more cells';
}

/** Undefined for a cure that the page has no control for. */
function cureText(
  cure: Cure,
  { view, grid, engine, device, tolerance }: Setting,
): string | undefined {
  const { text, option, change, value } = cure;
  const toleranceCure = Number(tolerance) >= LOOSEST_TOLERANCE ? undefined : text;
  if (option === undefined) return text;
  if (option === 'tEnd') return 'use a shorter end time';
  if (option === 'device' && view !== 'solve')
    return device === 'cpu' ? undefined : 'choose the device CPU';
  if (view === 'field') return option === 'tolerance' ? toleranceCure : fieldCureText(cure);
  if (view === 'sweep') return undefined;
  switch (option) {
    case 'tolerance':
      return grid === 'tolerance' ? toleranceCure : undefined;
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
  if (view === 'field') return 'try other cells, or a shorter end time';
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

const FIELD_INPUTS = ['domain', 'boundary', 'cells', 'tolerance', 'tEnd'];

function likelyInput({ code, option, cures }: VolterraError, { view, grid }: Setting): string {
  if (view !== 'solve' && code.startsWith('GPU')) return 'device';
  if (view === 'field') {
    const named = (option ?? cures[0]?.option)?.split('.')[0];
    return FIELD_INPUTS.find((input) => input === named) ?? 'equations';
  }
  if (view === 'sweep' || code === 'INVALID_ARGUMENT') return 'equations';
  if (code.startsWith('GPU')) return 'engine';
  const first = option ?? cures[0]?.option;
  if (first === 'tEnd' || code === 'OVERFLOW') return 'tEnd';
  return code === 'SIZE_LIMIT' || first === 'steps' ? grid : 'equations';
}

/** Throws again what no input can have caused. */
export function faultOf(error: unknown, setting: Setting): InputError {
  if (error instanceof InputError) return error;
  if (!(error instanceof VolterraError)) throw error;
  return new InputError(likelyInput(error, setting), inPageWords(error, setting));
}

/** Undefined while the inputs cannot be read. The view that solves them says why. */
export function ifReadable<T>(setting: Setting, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    faultOf(error, setting);
    return undefined;
  }
}
