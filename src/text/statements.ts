// From the text that a user gives to its equations and conditions.
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { invalid } from '../base/validate.js';
import type { Source } from '../formula/syntax.js';
import { isCondition, parseStatement, type Condition, type Equation } from './equation-syntax.js';

const MAX_EQUATIONS = 1000;
/** Far more than a person types, and still read within a second. */
const MAX_CHARACTERS = 100_000;

/** LaTeX ends a line with two backslashes, and its \; is a space. */
const LINE_END = /(?<!\\);|[\r\n]|\\\\/;
const EQUALS = /(?<![<>=!])=(?!=)/;

export interface Statements {
  readonly equations: readonly Equation[];
  readonly conditions: readonly Condition[];
}

function tooLarge(): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `text may hold at most ${MAX_EQUATIONS} equations and ${MAX_CHARACTERS} characters`,
    { cures: [advise('give solveNonlinear a function for a larger system')] },
  );
}

/** A comma outside brackets separates statements only if both have an =, so that 0,5 is reported as a number. */
function splitAtCommas(line: string): string[] {
  const pieces = [''];
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of line.matchAll(/[([{]|[)\]}]|(?<!\\),|$/g)) {
    if (mark !== ',' && mark !== '') depth += '([{'.includes(mark) ? 1 : -1;
    else if (depth <= 0 || mark === '') {
      const [piece, last] = [line.slice(start, index), pieces.length - 1];
      if (EQUALS.test(piece) && EQUALS.test(pieces[last])) pieces.push(piece);
      else if (piece.trim() !== '') pieces[last] += start > 0 ? `,${piece}` : piece;
      start = index + 1;
    }
  }
  return pieces;
}

/** Statements are the entries of an array, and are separated by `;`, a new line or a comma. */
export function splitStatements(texts: unknown): Source[] {
  const list: unknown[] = Array.isArray(texts) ? Array.from(texts) : [texts];
  if (!list.every((text) => typeof text === 'string'))
    throw invalid('the equations', 'a string or an array of strings', texts);
  if (list.reduce((sum, text) => sum + text.length, 0) > MAX_CHARACTERS) throw tooLarge();
  const pieces = list
    .flatMap((text) => text.split(LINE_END))
    .flatMap(splitAtCommas)
    .filter((piece) => piece.replace(/\\(begin|end)\{\w+\*?\}|\\[[\]]|\$/g, '').trim() !== '');
  return pieces.map((text, row) => ({
    text,
    title: pieces.length > 1 ? `equation ${row + 1}` : 'the equation',
  }));
}

export function parseStatements(sources: readonly Source[]): Statements {
  const statements = sources.flatMap(parseStatement);
  const equations = statements.filter((statement) => !isCondition(statement));
  if (equations.length > MAX_EQUATIONS) throw tooLarge();
  if (equations.length > 0) return { equations, conditions: statements.filter(isCondition) };
  throw new VolterraError(
    'INVALID_ARGUMENT',
    statements.length > 0 ? 'there are initial values, but no equation' : 'there is no equation',
    {
      cures: [advise("write one like y' = -y")],
    },
  );
}
