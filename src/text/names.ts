// Which names of some equations are unknowns, and which are parameters.
import { VolterraError } from '../base/errors.js';
import { FUNCTIONS } from '../formula/functions.js';
import { CONSTANTS, unknownFunction } from '../formula/interpret.js';
import { errorAt, type Source, type Syntax } from '../formula/syntax.js';
import type { Equation } from './equation-syntax.js';

/** One appearance of a name. */
export interface Mention {
  readonly name: string;
  readonly source: Source;
  readonly at: number;
  /** The operator that acts on the name itself, or '=' if the name is the whole left side. */
  readonly role?: 'D' | 'I' | '=';
}

export interface Names {
  readonly unknowns: readonly string[];
  /** Those that need a value; `pi` and `e` may be given one. */
  readonly parameters: readonly string[];
  /** The first appearance of every name but t. */
  readonly mentions: ReadonlyMap<string, Mention>;
}

export function listed(names: readonly string[]): string {
  const shown = names.length > 8 ? [...names.slice(0, 7), `${names.length - 7} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

/** The name in `y` or `y(t)`. */
export function nameOf(node: Syntax): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'CallExpression' || FUNCTIONS.has(node.name)) return undefined;
  const [argument, extra] = node.arguments;
  return argument?.type === 'Identifier' && argument.name === 't' && !extra ? node.name : undefined;
}

function childrenOf(node: Syntax): Syntax[] {
  if (node.type === 'Operator') return [node.order, node.argument];
  if (node.type === 'CallExpression') return node.arguments;
  if (node.type === 'UnaryExpression') return [node.argument];
  if (node.type === 'BinaryExpression') return [node.left, node.right];
  return node.type === 'ConditionalExpression' ? [node.test, node.consequent, node.alternate] : [];
}

/** Nodes that are wrong only if a name turns out to be in use. */
type Doubt = (names: Names) => VolterraError | undefined;

function doubtOf(node: Syntax, source: Source): Doubt | undefined {
  const error = (problem: string): VolterraError => errorAt(source, node.at, problem);
  if (node.type === 'Operator' && node.symbol === 'I') {
    const problem = 'I is also a name here; write * for a product, or rename I for an integral';
    return ({ mentions }) => (mentions.has('I') ? error(problem) : undefined);
  }
  if (node.type !== 'CallExpression' || FUNCTIONS.has(node.name)) return undefined;
  const { name } = node;
  return ({ unknowns }) =>
    error(
      unknowns.includes(name)
        ? `${name} is known only at t, so there are no delays; ${name}(0) belongs in y0, and a product needs *`
        : `a product needs *, as in ${name}*(...); or this is an ${unknownFunction()}`,
    );
}

function mentionsOf({ source, left, right }: Equation, doubts: Doubt[]): Mention[] {
  const mentions: Mention[] = [];
  const visit = (node: Syntax, role?: Mention['role']): void => {
    const name = nameOf(node);
    if (name !== undefined) {
      if (name !== 't') mentions.push({ name, source, at: node.at, role });
      return;
    }
    const doubt = doubtOf(node, source);
    if (doubt) doubts.push(doubt);
    for (const child of childrenOf(node))
      visit(child, node.type === 'Operator' && child === node.argument ? node.symbol : undefined);
  };
  visit(left, '=');
  visit(right);
  return mentions;
}

/** Names with a derivative; while those are too few, names that stand alone or have an integral. */
function unknownsOf(equations: readonly Mention[][]): string[] {
  const found = new Set<string>();
  for (const wanted of ['D', '=', 'I']) {
    if (found.size >= equations.length) break;
    for (const { name, role } of equations.flat()) if (role === wanted) found.add(name);
  }
  const ordered = new Set<string>();
  for (const mentions of equations) {
    const own = mentions.find(({ name, role }) => role && found.has(name) && !ordered.has(name));
    if (own) ordered.add(own.name);
  }
  return [...new Set([...ordered, ...found])];
}

function countError(count: number, unknowns: readonly string[]): VolterraError {
  const equations = count === 1 ? 'one equation' : `${count} equations`;
  const found =
    unknowns.length === 0
      ? 'no unknown'
      : `the unknown${unknowns.length > 1 ? 's' : ''} ${listed(unknowns)}`;
  const cure =
    unknowns.length > count
      ? 'each name with a derivative needs an equation, so differentiate a known input beforehand'
      : "an unknown is a name with a derivative, written y' (not dy/dt) or D^0.5 y";
  return new VolterraError('INVALID_ARGUMENT', `found ${equations} and ${found}; ${cure}`);
}

export function namesOf(equations: readonly Equation[]): Names {
  const doubts: Doubt[] = [];
  const all = equations.map((equation) => mentionsOf(equation, doubts));
  const unknowns = unknownsOf(all);
  const mentions = new Map<string, Mention>();
  for (const mention of all.flat())
    if (!mentions.has(mention.name)) mentions.set(mention.name, mention);
  const parameters = [...mentions.keys()].filter(
    (name) => !unknowns.includes(name) && !CONSTANTS.has(name),
  );
  const names = { unknowns, parameters, mentions };
  for (const doubt of doubts) {
    const error = doubt(names);
    if (error) throw error;
  }
  if (unknowns.length !== equations.length) throw countError(equations.length, unknowns);
  return names;
}
