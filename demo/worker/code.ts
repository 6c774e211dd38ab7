// A module that repeats what the page solved. Typed text enters it only inside string literals.
import type { SolveOptions } from 'volterra-qtt';
import type { Values } from '../problem/read.js';

function literal(value: unknown): string {
  if (Array.isArray(value))
    return value.length === 1 ? literal(value[0]) : `[${value.map(literal).join(', ')}]`;
  if (typeof value === 'number') {
    const bits = Math.round(Math.log2(value));
    return bits >= 16 && 2 ** bits === value ? `2 ** ${bits}` : String(value);
  }
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  // In brackets, __proto__ is a key like any other.
  const entries = Object.entries(value).map(
    ([key, entry]) => `${/^[a-z]\w*$/i.test(key) ? key : `[${literal(key)}]`}: ${literal(entry)}`,
  );
  return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}';
}

export function codeOf(equations: string, values: Values, options: SolveOptions): string {
  return `import { solveEquations } from 'volterra-qtt';

const solutions = await solveEquations(
  ${literal(equations.split('\n').filter((line) => line.trim()))},
  ${literal(values)},
  ${literal(options)},
);
for (const [name, y] of Object.entries(solutions)) console.log(name, y.at(${values.tEnd}));
`;
}
