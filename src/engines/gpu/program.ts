import { shaders } from '../../generated/shaders.js';
import type { Precision } from './numbers.js';

export type ShaderName = keyof typeof shaders;

/** A kernel: files from shaders/, and the values of the constants that they leave open. */
export interface Program {
  readonly files: readonly ShaderName[];
  /** A number becomes a `u32`, and a string stands as written. */
  readonly constants: Readonly<Record<string, number | boolean | string>>;
  /** More source, with formulas that were compiled at run time. Its `Real` is two floats in either precision. */
  readonly generated?: string;
}

function closingBrace(source: string, from: number): number {
  let at = from;
  for (let depth = 1; depth > 0 && at < source.length; at++) {
    if (source[at] === '{') depth++;
    if (source[at] === '}') depth--;
  }
  return at;
}

/**
 * Writes out each loop that counts up to one of the program's constants, with its counter as a
 * `const`. WGSL cannot ask for that, and arrays stay in registers only under constant indices.
 */
function unroll(source: string, constants: Program['constants']): string {
  const bounds = Object.keys(constants).join('|');
  const match = RegExp(`for \\(var (\\w+) = (\\d+)u; \\1 < (${bounds}); \\1\\+\\+\\) \\{`).exec(
    source,
  );
  if (!match) return source;
  const [head, counter, first, bound] = match;
  const start = match.index + head.length;
  const end = closingBrace(source, start);
  const body = unroll(source.slice(start, end), constants);
  let copies = '';
  for (let i = Number(first); i < Number(constants[bound]); i++) {
    copies += `{ const ${counter} = ${i}u;${body}\n`;
  }
  return source.slice(0, match.index) + copies + unroll(source.slice(end), constants);
}

export function sourceOf({ files, constants, generated }: Program, precision: Precision): string {
  const declarations = Object.entries(constants).map(
    ([name, value]) => `const ${name} = ${value}${typeof value === 'number' ? 'u' : ''};\n`,
  );
  const numbers = precision === 'double' || generated ? 'double-single' : 'single';
  const parts = (['launch', numbers, 'arithmetic', ...files] as const).map((file) => shaders[file]);
  return declarations.join('') + unroll(parts.join('') + (generated ?? ''), constants);
}

/** Programs with the same key have the same source. */
export function keyOf({ files, constants, generated = '' }: Program): string {
  return [files, Object.values(constants), generated].join();
}
