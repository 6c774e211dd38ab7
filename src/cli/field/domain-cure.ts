// Without --domain, u_xx is an ordinary name and lap an unknown function, and the errors would say so.
import { parseEquations } from 'volterra-qtt';
import { usageError } from '../errors.js';
import type { SolveFlags } from '../solve/flags.js';

const NAME = String.raw`(?<![\p{L}\p{N}_])`;
const OPERATOR = new RegExp(String.raw`${NAME}(?:lap|fraclap|d([xyz]))(?=\s*\()`, 'gu');
/** As in u(x, y, 0). */
const START = new RegExp(
  String.raw`${NAME}\p{L}+\(((?:\s*[a-su-z]\s*,)+)\s*0\s*\)(?=\s*=(?!=))`,
  'gu',
);
const SUBSCRIPTED = new RegExp(String.raw`${NAME}(\p{L}+)_([xyzt]+)(?![\p{L}\p{N}_])`, 'gu');

function unknownsOf(texts: readonly string[], given: readonly string[]): readonly string[] {
  try {
    return parseEquations(texts, given).unknowns;
  } catch {
    return [];
  }
}

/** If `read` fails on what looks like a field, the error asks for --domain. */
export function withDomainCure<T>(texts: readonly string[], flags: SolveFlags, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const given = [
      ...(flags.set?.keys() ?? []),
      ...(flags.table?.keys() ?? []),
      ...(flags.sweep ?? []).map(({ name }) => name),
    ];
    const unknowns = unknownsOf(texts, given);
    const text = texts.join(';');
    const isDerivative = ([name, base]: string[]): boolean =>
      !unknowns.includes(name) && (unknowns.includes(base) || text.includes(`${base}_t`));
    const signs = [
      ...text.matchAll(START),
      ...text.matchAll(OPERATOR),
      ...[...text.matchAll(SUBSCRIPTED)].filter(isDerivative),
    ].filter(([name]) => !given.includes(name));
    if (signs.length === 0) throw error;
    const letters = signs.flatMap((sign) => sign.at(-1)?.match(/[a-su-z]/g) ?? []);
    const domain = [...new Set(letters.length > 0 ? letters : 'x')].map((name) => `${name}=0:1`);
    const [[first]] = signs;
    const other = first.includes('_') ? `; if it is a parameter, give --set ${first}=...` : '';
    throw usageError(
      `${first} belongs to a field, so give its coordinates, as in --domain ${domain.join()}${other}`,
    );
  }
}
