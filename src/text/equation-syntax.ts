// The formula grammar, with an equals sign, primes, D^order and I^order.
import { FUNCTIONS } from '../formula/functions.js';
import { childrenOf, FormulaParser, NUMBER, type Source, type Syntax } from '../formula/syntax.js';

export type Call = Syntax & { type: 'CallExpression' };

export interface Equation {
  readonly source: Source;
  readonly left: Syntax;
  readonly right: Syntax;
}

/** Also as word processors set them. */
const PRIMES = /['’′″‴]+/y;
const OPERAND = /^[\p{L}_(]/u;

/** Whether `name` stands in the syntax by itself, and not as the name of a call. */
export function holdsName(node: Syntax, name: string): boolean {
  if (node.type === 'Identifier') return node.name === name;
  return childrenOf(node).some((child) => holdsName(child, name));
}

/** Such as y(0) and y'(0); in a field, u(x, 0) and u(0, t). */
function isValueAtPoint(node: Syntax): boolean {
  if (node.type !== 'CallExpression' || isBuiltIn(node)) return false;
  return node.arguments.some((argument) => !holdsName(argument, 't'));
}

/** `int`, `re`, `im` and `conj` may also name inputs, as in re(t). */
export function isBuiltIn({ name, arguments: list, primes }: Call): boolean {
  if (primes) return false;
  if (name === 'int') return list.length > 1;
  const isAtTime = list[0]?.type === 'Identifier' && list[0].name === 't';
  return FUNCTIONS.has(name) || (['re', 'im', 'conj'].includes(name) && !isAtTime);
}

class EquationParser extends FormulaParser {
  protected override readonly closers = ',):=';

  /** Two sides, or more in a chain of conditions such as y(0) = y'(0) = 0. */
  gobbleSides(): Syntax[] {
    const sides = [this.gobbleExpression()];
    if (!this.accept('=')) this.unexpected("=, as in y' = -y");
    do sides.push(this.gobbleExpression());
    while (sides.every(isValueAtPoint) && this.accept('='));
    if (this.index < this.expr.length) this.unexpected('an operator');
    return sides;
  }

  protected override gobbleAtom(): Syntax {
    const at = this.index;
    const atom = this.gobbleOperator() ?? super.gobbleAtom();
    if (
      atom.type === 'Identifier' &&
      atom.name === 'D' &&
      /\p{L}/u.test(this.char) &&
      !this.isLatex
    )
      this.throwError("write y' or D^0.5 y for a derivative, or D*y for a product", at);
    const primes = this.gobbleMatch(PRIMES)?.normalize('NFKC').length;
    if (!primes) return atom;
    if (this.accept('(')) {
      const list = this.gobbleList();
      const isNow = list.length === 1 && list[0].type === 'Identifier' && list[0].name === 't';
      if (!isNow && atom.type !== 'Identifier') this.throwError('a product needs *', at);
      if (!isNow && atom.type === 'Identifier')
        return { type: 'CallExpression', at, name: atom.name, arguments: list, primes };
    }
    const order: Syntax = { type: 'Literal', at, value: primes };
    return { type: 'Operator', at, symbol: 'D', order, argument: atom };
  }

  /** D and I are plain names unless an order and an operand follow, so I^2 may be a square. */
  private gobbleOperator(): Syntax | undefined {
    const at = this.index;
    const symbol = this.gobbleName();
    const isOperator =
      (symbol === 'D' || symbol === 'I') && (this.accept('^') || this.accept('**'));
    const order = isOperator ? this.gobbleOrder() : undefined;
    this.gobbleSpaces();
    const rest = this.expr.slice(this.index);
    if (order && /^\/ *[\d.]+ +[\p{L}_(]/u.test(rest))
      this.throwError(`an order that is a fraction needs brackets, as in ${symbol}^(1/2) y`, at);
    if (!isOperator || !order) {
      this.index = at;
      return undefined;
    }
    if (!OPERAND.test(rest)) return this.powerOf(symbol, at, order);
    const argument = this.nested(() => this.gobbleAtom());
    if (this.accept('^') || this.accept('**'))
      this.throwError(`write (${symbol}^a y)^2 or ${symbol}^a (y^2), whichever is meant`, at);
    return { type: 'Operator', at, symbol, order, argument };
  }

  /** Reading the exponent a second time would double the work at every level of nesting. */
  private powerOf(name: string, at: number, right: Syntax): Syntax | undefined {
    if (!right.grouped) {
      this.index = at;
      return undefined;
    }
    if (this.accept('^') || this.accept('**')) this.throwError('put one power in brackets', at);
    const left: Syntax = { type: 'Identifier', at, name };
    return { type: 'BinaryExpression', at, operator: '^', left, right };
  }

  /** A number, a name or a bracket. Unlike an exponent, it does not take `a (y)` for a call. */
  private gobbleOrder(): Syntax | undefined {
    this.gobbleSpaces();
    const at = this.index;
    if (this.char === '(') return this.nested(() => super.gobbleAtom());
    if (/^- *[\d.]+ +[\p{L}_(]/u.test(this.expr.slice(at)))
      this.throwError('an order is not negative; an integral is written I^0.5 y');
    const number = this.gobbleMatch(NUMBER);
    if (number) return { type: 'Literal', at, value: Number(number) };
    const name = this.gobbleName();
    if (!name || (FUNCTIONS.has(name) && this.char === '(')) return undefined;
    return { type: 'Identifier', at, name };
  }
}

/** A statement such as y'(0) = w, or u(x, 0) = sin(x) in a field. */
export interface Condition extends Equation {
  readonly left: Call;
}

export function isCondition(statement: Equation): statement is Condition {
  return isValueAtPoint(statement.left);
}

/** One equation or condition; a chain of conditions gives one for each link. */
export function parseStatement(source: Source): Equation[] {
  const sides = new EquationParser(source).gobbleSides();
  const right = sides.pop() as Syntax;
  return sides.map((left) => ({ source, left, right }));
}
