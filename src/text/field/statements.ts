// Sorts the statements about fields into equations, conditions and definitions, and finds their names.
import { advise } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { FUNCTIONS } from '../../formula/functions.js';
import { CONSTANTS } from '../../formula/interpret.js';
import { childrenOf, type Syntax } from '../../formula/syntax.js';
import { parseStatement, type Call, type Equation } from '../equation-syntax.js';
import type { Mention, Names } from '../names.js';
import { splitStatements } from '../statements.js';

/** A name such as u_xt: the field u, and the letters that it is differentiated by. */
export interface Subscripted {
  readonly base: string;
  readonly letters: string;
}

export class FieldStatements {
  readonly equations: Equation[] = [];
  readonly conditions: Equation[] = [];
  /** Statements such as mu = u^3 - u, which name a formula. */
  readonly definitions = new Map<string, Equation>();
  readonly unknowns: string[] = [];

  /** `given` are the names that have values, which are never split at their subscripts. */
  constructor(
    texts: unknown,
    private readonly coordinates: readonly string[],
    private readonly given: ReadonlySet<string>,
  ) {
    const statements = splitStatements(texts).flatMap(parseStatement);
    for (const node of statements.flatMap(nodesOf)) {
      const name = this.differentiatedInTime(node);
      if (name && !this.unknowns.includes(name)) this.unknowns.push(name);
    }
    if (this.unknowns.length === 0) {
      throw new VolterraError('INVALID_ARGUMENT', 'no equation has a derivative in time', {
        cures: [advise('write one like D^0.7 u = u_xx, or u_t = u_xx')],
      });
    }
    for (const statement of statements) {
      const [nodes, name] = [nodesOf(statement), this.nameEverywhere(statement.left)];
      const isPlain =
        name && !this.unknowns.includes(this.subscripted(name).base) && !this.definitions.has(name);
      if (nodes.some((node) => this.isUnknownAtPoint(node))) this.conditions.push(statement);
      else if (isPlain && !nodes.some((node) => this.differentiatedInTime(node)))
        this.definitions.set(name, statement);
      else this.equations.push(statement);
    }
  }

  subscripted(name: string): Subscripted {
    const [, base, letters] = /^(.+)_([^_]+)$/u.exec(name) ?? [];
    const known = [...this.coordinates, 't'];
    const isDerivative =
      base && !this.given.has(name) && [...letters].every((letter) => known.includes(letter));
    return isDerivative ? { base, letters } : { base: name, letters: '' };
  }

  /** The name in `u` or `u(x, t)`. */
  nameEverywhere(node: Syntax): string | undefined {
    if (node.type === 'Identifier') return node.name;
    if (node.type !== 'CallExpression' || FUNCTIONS.has(node.name) || node.primes) return undefined;
    const names = node.arguments.map((argument) => argument.type === 'Identifier' && argument.name);
    return names.join() === [...this.coordinates, 't'].join() ? node.name : undefined;
  }

  isUnknownAtPoint(node: Syntax): boolean {
    if (node.type !== 'CallExpression' || this.nameEverywhere(node)) return false;
    return this.unknowns.includes(this.subscripted(node.name).base);
  }

  /** Which argument of a call such as u(0, y, t) is fixed; -1 unless just one is. */
  fixedAxis({ arguments: list }: Call): number {
    const names = [...this.coordinates, 't'];
    const fixed = list.flatMap((argument, k) =>
      argument.type === 'Identifier' && argument.name === names[k] ? [] : k,
    );
    return list.length === names.length && fixed.length === 1 ? fixed[0] : -1;
  }

  /** The axes along which a condition is stated. */
  walledAxes(): Set<number> {
    const nodes = this.conditions.flatMap(nodesOf).filter((node) => this.isUnknownAtPoint(node));
    return new Set(nodes.map((node) => this.fixedAxis(node as Call)));
  }

  /** Whether a name stands for an unknown, a definition or a derivative of one. */
  isField(name: string): boolean {
    const { base } = this.subscripted(name);
    return this.unknowns.includes(base) || this.definitions.has(base) || this.definitions.has(name);
  }

  /** The axis of dx, dy and so on; -1 for any other name. */
  axisOfOperator(name: string): number {
    return this.coordinates.findIndex((coordinate) => name === `d${coordinate}`);
  }

  /** Other calls of names without values are left to fail as unknown functions. */
  names(): Names {
    const mentions = new Map<string, Mention>();
    for (const { source, left, right } of [
      ...this.equations,
      ...this.definitions.values(),
      ...this.conditions,
    ]) {
      for (const node of [left, right].flatMap(descendants)) {
        if (
          node.type !== 'Identifier' &&
          (node.type !== 'CallExpression' || !this.given.has(node.name))
        )
          continue;
        const { name, at } = node;
        const isTaken = name === 't' || this.coordinates.includes(name) || this.isField(name);
        if (!isTaken && !mentions.has(name)) mentions.set(name, { name, source, at });
      }
    }
    const parameters = [...mentions.keys()].filter(
      (name) => !CONSTANTS.has(name) && !FUNCTIONS.has(name),
    );
    const hints = new Map(
      parameters.flatMap((name) => this.hintsOf(name).map((hint) => [name, hint] as const)),
    );
    return { unknowns: [], parameters, mentions, hints };
  }

  private hintsOf(name: string): string[] {
    const [[u], [x]] = [this.unknowns, this.coordinates];
    if (this.axisOfOperator(name) >= 0 || /^[Δ∇]/u.test(name))
      return [`write derivatives in space as ${u}_${x}, ${u}_${x}${x}, d${x}(…) or lap(…)`];
    const isOfUnknown = this.unknowns.some((unknown) => name.startsWith(`${unknown}_`));
    return isOfUnknown || /^[xyz]$/.test(name)
      ? [`use only the domain's coordinates: ${this.coordinates.join(', ')}`]
      : [];
  }

  private differentiatedInTime(node: Syntax): string | undefined {
    const isOperator = node.type === 'Operator' && node.symbol === 'D';
    const name = this.nameEverywhere(isOperator ? node.argument : node);
    if (name === undefined || this.given.has(name)) return undefined;
    const { base, letters } = this.subscripted(name);
    return isOperator || letters.includes('t') ? base : undefined;
  }
}

function descendants(node: Syntax): Syntax[] {
  return [node, ...childrenOf(node).flatMap(descendants)];
}

function nodesOf({ left, right }: Equation): Syntax[] {
  return [left, right].flatMap(descendants);
}
