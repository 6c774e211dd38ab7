// The library's messages name its options and arguments. A visitor has only the page's controls.
import { VolterraError } from 'volterra-qtt';
import type { State } from '../state.js';
import { numberText } from '../text.js';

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

const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [/`/g, ''],
  [/^forcing\b/, 'the forcing'],
  [/ \(the error's solution [^)]*\)/g, ''],
  [/,? unless (jacobian|band) is [^;,]*/g, ''],
  [/ or a larger maxStep\b/g, ''],
  [/\bthe mass or tEnd\b/g, 'tEnd'],
  [/\b(a shorter|a smaller|the) tEnd\b/g, '$1 end time'],
  [/\btEnd\b/g, 'the end time'],
  [/\bsolve a shorter interval\b/g, 'use a shorter end time'],
  [/\b(leave steps out|leave out steps|omit steps)\b[^;]*/g, 'solve to a tolerance'],
  [/\bgive steps\b/g, 'solve on fixed steps'],
  [/\bleave (format|device) out\b[^;]*/g, 'choose the Automatic engine'],
  [/\buse (format 'full'|device: 'cpu')/g, 'choose the engine CPU full'],
  [/\bmaxRank = /g, 'its limit of '],
  [/\bsteps = (\d+)/g, '$1 steps'],
  [/\binfo\.error\b/g, 'the estimated error'],
  [/\brhs\b/g, 'the right side'],
];

const NEVER_OFFERED =
  /\b(maxRank|maxStep|breakpoints|method|format|device|precision|estimate:|memory|jacobian|band|solve[A-Z]\w+)/;

function isOffered(advice: string, { view, grid }: Setting): boolean {
  if (NEVER_OFFERED.test(advice)) return false;
  if (view === 'sweep') return !/\b(steps|tolerance|engine)\b/.test(advice);
  return grid === 'tolerance' || !/\b(raise|looser) tolerance\b/.test(advice);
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

/** Renames what the page calls otherwise, and replaces advice that it gives no way to follow. */
export function inPageWords(message: string, setting: Setting): string {
  // Such a message quotes the visitor's own text, and its advice is about that text.
  if (/^at (character \d+|the end) of /.test(message)) return message;
  const [cause, ...later] = REWORDINGS.reduce(
    (text, [pattern, words]) => text.replace(pattern, words),
    message.replace(/(?<=\bt = )\d+\.\d{5,}(e[-+]\d+)?/g, (time) => numberText(Number(time), 5)),
  ).split('; ');
  const kept = later
    .map((part) => part.split(', or ').filter((advice) => isOffered(advice, setting)))
    .filter((choices) => choices.length > 0)
    .map((choices) => choices.join(', or '));
  const advice = later.length > 0 && kept.length === 0 ? [generalAdvice(setting)] : kept;
  return [cause, ...new Set(advice)].join('; ');
}

function likelyField({ code, message }: VolterraError, { view, grid }: Setting): string {
  if (view === 'sweep' || code === 'INVALID_ARGUMENT') return 'equations';
  if (code.startsWith('GPU')) return 'engine';
  if (/\bblows up\b/.test(message) || code === 'OVERFLOW') return 'tEnd';
  return code === 'SIZE_LIMIT' || /\b(\d+|more) steps\b/.test(message) ? grid : 'equations';
}

/** Throws again what no input can have caused. */
export function faultOf(error: unknown, setting: Setting): FieldError {
  if (error instanceof FieldError) return error;
  if (!(error instanceof VolterraError)) throw error;
  return new FieldError(likelyField(error, setting), inPageWords(error.message, setting));
}
