// Flags that give values to names, and lists of numbers with ranges.
import { Option } from 'commander';
import { quoted, usageError } from './errors.js';
import { hasImaginary, readConstant, readFormula, repeatedOption, splitList } from './flags.js';
import { gridTimes } from './job.js';

const ASSIGNMENT = /^\s*([\p{L}_][\p{L}\p{M}\p{N}_]*['’′″]*)(?:\(0\))?\s*=(?!=)(.*)$/su;
const MAX_RANGE = 2 ** 20;

/** "a=1,y=0,2" gives a: ['1'] and y: ['0', '2']. Items before the first name go under ''. y(0)= is y=. */
export function readAssignments(flag: string, text: string): Map<string, string[]> {
  const assignments = new Map<string, string[]>();
  let name = '';
  for (const item of splitList(text)) {
    const match = ASSIGNMENT.exec(item);
    if (match) name = match[1].replace(/['’′]/g, "'").replace(/″/g, "''");
    if (match && assignments.has(name)) throw usageError(`${flag} gives ${name} twice`);
    const items = assignments.get(name) ?? [];
    items.push(match ? match[2] : item);
    assignments.set(name, items);
  }
  return assignments;
}

function readRange(flag: string, text: string): number[] {
  const parts = text.split(':').map((part) => readConstant(flag, part));
  const [first, step, last] = parts;
  // The last value counts even if round-off leaves it a little short.
  const count = Math.floor((last - first) / step + 1e-9) + 1;
  if (parts.length !== 3 || !(count >= 2 && count <= MAX_RANGE)) {
    throw usageError(
      `${flag} takes a range as first:step:last, such as 0.2:0.1:0.9, with 2 to ${MAX_RANGE} values; got ${quoted(text)}`,
    );
  }
  const bound = step > 0 ? Math.min : Math.max;
  return Array.from(gridTimes(first, step, count), (value) => bound(value, last));
}

/** Each item is a number, or a range first:step:last. */
export function readValues(flag: string, items: readonly string[]): number[] {
  return items.flatMap((item) =>
    item.includes(':') && !item.includes('?') ? readRange(flag, item) : readConstant(flag, item),
  );
}

/** Each value is a number, or the text of a complex number or of a formula in t. */
export function setOption(): Option {
  const description = 'values of parameters, as in a=0.5,k=2';
  return repeatedOption('--set <name=value,...>', description, (flag, text) =>
    [...readAssignments(flag, text)].map(([name, items]) => {
      if (name === '' || items.length > 1) {
        throw usageError(
          `${flag} takes one value for each name, as in a=0.5,k=2 (a list needs --sweep); got ${quoted(text)}`,
        );
      }
      if (hasImaginary(items[0])) return [name, items[0]];
      const isFormula = typeof readFormula(`${flag} ${name}`, items[0]) === 'function';
      return [name, isFormula ? items[0] : readConstant(`${flag} ${name}`, items[0])];
    }),
  );
}

/** A formula without a name is under ''. */
export function pastOption(): Option {
  const description =
    'values before t = 0, for delays: a formula in t, or x=...,y=... (default: those at 0)';
  return repeatedOption('--past <formulas>', description, (flag, text) =>
    [...readAssignments(flag, text)].map(([name, items]) => {
      if (items.length === 1) return [name, items[0]];
      throw usageError(
        `${flag} takes one formula for each unknown, as in x=cos(t),y=0; got ${quoted(text)}`,
      );
    }),
  );
}

/** The values of --past, as the library takes them. */
export function pastOf(
  given: ReadonlyMap<string, string> = new Map(),
  unknowns: readonly string[],
): Record<string, string> {
  if (given.has('') && (unknowns.length > 1 || given.size > 1))
    throw usageError(`--past must name the unknowns of a system, as in ${unknowns[0]}=cos(t)`);
  return Object.fromEntries([...given].map(([name, text]) => [name || unknowns[0], text]));
}

export function tableOption(): Option {
  const description =
    'a name that stands for a table, such as the kernel in k(t - s); its times count from 0';
  return new Option('--table <name=file>', description).argParser<Map<string, string>>(
    (text, earlier) => {
      const match = ASSIGNMENT.exec(text);
      if (match?.[2]) return new Map(earlier).set(match[1], match[2]);
      throw usageError(`--table takes a name and a file, as in k=kernel.csv; got ${quoted(text)}`);
    },
  );
}
