// Which names of some equations are unknowns, and which are parameters.
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { CONSTANTS, likelyFunction } from '../formula/interpret.js';
import { childrenOf, errorAt, type Source, type Syntax } from '../formula/syntax.js';
import { isBuiltIn, type Call } from './equation-syntax.js';
import type { Statements } from './statements.js';

/**
 * What marks a name as an unknown, strongest first: its derivative, a condition on it, being the whole
 * left side, its integral, the derivative of a bracket that holds it, and an equation with no derivative.
 */
const ROLES = ['derivative', 'condition', 'left', 'integral', 'bracket', 'algebraic'] as const;
type Role = (typeof ROLES)[number];

/** One appearance of a name. */
export interface Mention {
  readonly name: string;
  readonly source: Source;
  readonly at: number;
  readonly role?: Role;
  /** The call, if a bracket follows the name. */
  readonly call?: Call;
}

export interface Names {
  readonly unknowns: readonly string[];
  /** Those that need a value; `pi` and `e` may be given one. */
  readonly parameters: readonly string[];
  /** The first appearance of every name but t. */
  readonly mentions: ReadonlyMap<string, Mention>;
  /** The names that an equation takes at another time than t, as in k(t - s) and y(t - 1). */
  readonly shifted?: ReadonlySet<string>;
  /** For each parameter that may be a slip, what to write if it is. */
  readonly hints?: ReadonlyMap<string, string>;
}

export function listed(names: readonly string[]): string {
  const shown = names.length > 8 ? [...names.slice(0, 7), `${names.length - 7} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

/** The name in `y` or `y(t)`. */
export function nameOf(node: Syntax): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'CallExpression' || isBuiltIn(node) || node.primes) return undefined;
  const [argument, extra] = node.arguments;
  return argument?.type === 'Identifier' && argument.name === 't' && !extra ? node.name : undefined;
}

/** The variable of int(f, s) or int(f, s, from, to). */
export function integrationVariable({ arguments: list, at }: Call, source: Source): string {
  const [, variable] = list;
  if (variable.type === 'Identifier' && (list.length === 2 || list.length === 4))
    return variable.name;
  throw errorAt(source, at, 'an integral is written int(f, s) or int(f, s, from, to)');
}

/** Also notes in `integrals` where the operator I stands. */
function mentionsOf(
  source: Source,
  sides: readonly (readonly [Syntax, Role?])[],
  integrals: Mention[],
): Mention[] {
  const mentions: Mention[] = [];
  const visit = (node: Syntax, role?: Role, around?: Role, dummy?: string): void => {
    const { at } = node;
    const call = node.type === 'CallExpression' ? node : undefined;
    if (call?.name === 'int' && isBuiltIn(call)) {
      const [integrand, , ...limits] = call.arguments;
      visit(integrand, undefined, 'integral', integrationVariable(call, source));
      return limits.forEach((limit) => visit(limit, undefined, undefined, dummy));
    }
    if (node.type === 'Operator') {
      if (node.symbol === 'I') integrals.push({ name: 'I', source, at });
      visit(node.order);
      const own = node.symbol === 'I' ? 'integral' : 'derivative';
      return visit(node.argument, own, node.symbol === 'I' ? around : 'bracket', dummy);
    }
    const name = node.type === 'Identifier' ? node.name : call && !isBuiltIn(call) && call.name;
    if (name && name !== 't' && (call || name !== dummy)) {
      // In int(c*y(s), s), only what is taken at a time can be the unknown.
      const inherited = around === 'integral' && !call && dummy !== 't' ? undefined : around;
      const own = call?.primes && role !== 'condition' ? 'derivative' : role;
      mentions.push({ name, source, at, call, role: own ?? inherited });
    }
    for (const child of childrenOf(node)) visit(child, undefined, name ? undefined : around, dummy);
  };
  for (const [side, role] of sides) visit(side, role);
  return mentions;
}

/** Takes the names of each role in turn, until every equation has an unknown. */
function unknownsOf(
  equations: readonly Mention[][],
  conditioned: ReadonlySet<string>,
  known: ReadonlySet<string>,
): string[] {
  const found = new Set<string>();
  const counts = new Map<string, number>();
  for (const { name } of equations.flat()) counts.set(name, (counts.get(name) ?? 0) + 1);
  const candidates = (mentions: readonly Mention[], role: Role): string[] => {
    const isAlgebraic = mentions.every((mention) => mention.role !== 'derivative');
    const fits = ({ name, role: own }: Mention): boolean => {
      if (role === 'condition') return conditioned.has(name);
      if (role === 'algebraic') return isAlgebraic && !CONSTANTS.has(name);
      return own === role && !(role === 'bracket' && CONSTANTS.has(name));
    };
    const names = mentions.filter(fits).map(({ name }) => name);
    return names.filter((name) => !known.has(name) && !found.has(name));
  };
  for (const role of ROLES) {
    if (found.size >= equations.length) break;
    const all = new Set(equations.flatMap((mentions) => candidates(mentions, role)));
    if (found.size + all.size <= equations.length) {
      all.forEach((name) => found.add(name));
      continue;
    }
    if (role === 'algebraic') break;
    // Too many: the others are known inputs, as u in y + y' = u', and k in (k*y)' = -y.
    for (const mentions of equations) {
      if (role !== 'derivative' && mentions.some((one) => one.role && found.has(one.name)))
        continue;
      let names = candidates(mentions, role);
      if (role === 'bracket' || role === 'integral')
        names = names.reverse().sort((a, b) => Number(counts.get(b)) - Number(counts.get(a)));
      const own = names.find((name) => conditioned.has(name)) ?? names[0];
      if (own !== undefined && found.size < equations.length) found.add(own);
    }
  }
  return inOrderOf(equations, found);
}

/** Unknown k belongs to equation k, where the text shows that. */
function inOrderOf(equations: readonly Mention[][], found: ReadonlySet<string>): string[] {
  const left = new Set(found);
  const marked = equations.map(
    (mentions) => mentions.find(({ name, role }) => role && left.delete(name))?.name,
  );
  const others = [...left];
  return marked.flatMap((name) => name ?? others.shift() ?? []);
}

/** Such as Dy, dydt, y_t, ydot and ẏ for y. */
function looksLikeRate(rate: string, name: string): boolean {
  const spellings = ['D#', 'd#', 'd#dt', 'd#_dt', '#_t', '#dot', '#_dot', '#prime', '#\u0307'];
  return spellings.some((form) => form.replace('#', name) === rate.normalize('NFD'));
}

function hintOf(
  { name, call, role }: Mention,
  unknowns: readonly string[],
  names: ReadonlyMap<string, Mention>,
): string | undefined {
  const likely = call && likelyFunction(name);
  if (likely) return `write ${likely} if ${name} is that function`;
  const holdsUnknown = (node: Syntax): boolean =>
    (node.type === 'Identifier' && unknowns.includes(node.name)) ||
    childrenOf(node).some(holdsUnknown);
  if (call && holdsUnknown(call)) return `write ${name}*(…) if it is a product`;
  for (const unknown of unknowns) {
    const [rate, state] = looksLikeRate(unknown, name) ? [unknown, name] : [name, unknown];
    if (looksLikeRate(rate, state) && names.get(rate)?.role === 'left')
      return `write ${state}' if ${rate} is the derivative of ${state}`;
  }
  if (name !== 'dt' && name.startsWith('d') && names.has('dt'))
    return `write ${name.slice(1)}' if ${name}/dt is a derivative`;
  return role === 'derivative' ? `give ${name} an equation if it is an unknown` : undefined;
}

function countError(count: number, unknowns: readonly string[]): VolterraError {
  const equations = count === 1 ? 'one equation' : `${count} equations`;
  const found =
    unknowns.length === 0
      ? 'no unknown'
      : `the unknown${unknowns.length > 1 ? 's' : ''} ${listed(unknowns)}`;
  return new VolterraError('INVALID_ARGUMENT', `found ${equations} and ${found}`, {
    cures: [
      advise("give each unknown a derivative, as in y' = -y, or a side of its own, as in y = 2*x"),
    ],
  });
}

/** `known` are names that have values, and so are unknowns only if no other reading exists. */
export function namesOf({ equations, conditions }: Statements, known: ReadonlySet<string>): Names {
  const integrals: Mention[] = [];
  const all = equations.map(({ source, left, right }) =>
    mentionsOf(source, [[left, 'left'], [right]], integrals),
  );
  const conditioned = new Set(conditions.map(({ left }) => left.name));
  let unknowns = unknownsOf(all, conditioned, known);
  if (unknowns.length < equations.length) unknowns = unknownsOf(all, conditioned, new Set());
  if (unknowns.length < equations.length) throw countError(equations.length, unknowns);

  const inConditions = conditions.flatMap(({ source, left, right }) => {
    if (unknowns.includes(left.name)) return mentionsOf(source, [[right]], integrals);
    const problem = `this is a condition on ${left.name}, which is not among the unknowns: ${listed(unknowns)}`;
    throw errorAt(source, left.at, problem);
  });
  const mentions = new Map<string, Mention>();
  for (const mention of [...all.flat(), ...inConditions])
    if (!mentions.has(mention.name)) mentions.set(mention.name, mention);
  if (mentions.has('I') && integrals.length > 0) {
    const [{ source, at }] = integrals;
    throw errorAt(
      source,
      at,
      'I is also a name here',
      'write * for a product',
      'rename I for an integral',
    );
  }
  const isUnknown = new Set(unknowns);
  const open = [...mentions.values()].filter(
    ({ name }) => !isUnknown.has(name) && !CONSTANTS.has(name),
  );
  const hints = new Map<string, string>();
  for (const mention of open) {
    const hint = known.has(mention.name) ? undefined : hintOf(mention, unknowns, mentions);
    if (hint) hints.set(mention.name, hint);
  }
  const shifted = all.flat().filter(({ call }) => call && nameOf(call) === undefined);
  return {
    unknowns,
    parameters: open.map(({ name }) => name),
    mentions,
    shifted: new Set(shifted.map(({ name }) => name)),
    hints,
  };
}
