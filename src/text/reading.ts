// Text as statements and names, before any name has a value.
import { hasCode } from '../base/errors.js';
import type { Source } from '../formula/syntax.js';
import { namesOf, type Names } from './names.js';
import { parseStatements, splitStatements, type Statements } from './statements.js';

export interface Reading extends Statements {
  readonly names: Names;
}

function readingOf(sources: readonly Source[], known: ReadonlySet<string>): Reading {
  const statements = parseStatements(sources);
  return { ...statements, names: namesOf(statements, known) };
}

/**
 * The reading in which dx/dt is a quotient of two names, unless it fails or something speaks for a
 * derivative: dx has no value, and x is a name too or the equation has no other unknown.
 */
function withQuotients(
  sources: readonly Source[],
  known: ReadonlySet<string>,
): Reading | undefined {
  const plain = sources.map((source) => ({ ...source, leibniz: false }));
  let reading: Reading;
  try {
    reading = readingOf(plain, known);
  } catch (error) {
    if (hasCode(error, 'INVALID_ARGUMENT')) return undefined;
    throw error;
  }
  const { unknowns, mentions } = reading.names;
  const isDerivative = ([, rate, call]: string[]): boolean => {
    const name = rate.slice(1);
    if (known.has(rate) || unknowns.includes('dt')) return false;
    return call !== '' || mentions.has(name) || known.has(name);
  };
  const quotients = sources.flatMap(({ text }) => [
    ...text.matchAll(/(?<![\p{L}\d_])(d[\p{L}\d_]*)((?:\(.*?\))?)\s*\/\s*dt(?![\p{L}\d_])/gu),
  ]);
  const isGuessed = unknowns.some((name) => name.startsWith('d') && !mentions.get(name)?.role);
  const isOperator = mentions.get('dt')?.call !== undefined && !known.has('dt');
  return quotients.some(isDerivative) || isGuessed || isOperator ? undefined : reading;
}

/** `known` are the names that will be given values. */
export function readText(texts: unknown, known: Iterable<string> = []): Reading {
  const [sources, given] = [splitStatements(texts), new Set(known)];
  const quotients =
    sources.some(({ text }) => /\/\s*dt/.test(text)) && withQuotients(sources, given);
  return quotients || readingOf(sources, given);
}
