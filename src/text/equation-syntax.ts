// The formula grammar, with an equals sign, primes, D^order and I^order.
import { FUNCTIONS } from '../formula/functions.js';
import { FormulaParser, type Source, type Syntax } from '../formula/syntax.js';

export interface Equation {
  readonly source: Source;
  readonly left: Syntax;
  readonly right: Syntax;
}

const NUMBER = /(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/iy;
/** Also as word processors set them. */
const PRIMES = /['’′″‴]+/y;
const OPERAND = /^[\p{L}_(]/u;

class EquationParser extends FormulaParser {
  protected override readonly closers = ',):=';

  gobbleSides(): [Syntax, Syntax] {
    const left = this.gobbleExpression();
    if (!this.accept('=')) this.unexpected("=, as in y' = -y");
    return [left, this.gobbleRest()];
  }

  protected override gobbleAtom(): Syntax {
    const at = this.index;
    const atom = this.gobbleOperator() ?? super.gobbleAtom();
    const primes = this.gobbleMatch(PRIMES);
    if (!primes) return atom;
    // As in y'(t).
    if (this.accept('(') && !(this.accept('t') && this.accept(')')))
      this.throwError(
        "a derivative is taken at t; write y', and give the initial value y'(0) in y0",
        at,
      );
    const order: Syntax = { type: 'Literal', at, value: primes.normalize('NFKC').length };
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
    if (this.char === '{') this.throwError('write an order in round brackets, as in D^(1/2) y');
    if (/^- *[\d.]+ +[\p{L}_(]/u.test(this.expr.slice(at)))
      this.throwError('an order is not negative; an integral is written I^0.5 y');
    const number = this.gobbleMatch(NUMBER);
    if (number) return { type: 'Literal', at, value: Number(number) };
    const name = this.gobbleName();
    if (!name || (FUNCTIONS.has(name) && this.char === '(')) return undefined;
    return { type: 'Identifier', at, name };
  }
}

export function parseEquation(source: Source): Equation {
  const [left, right] = new EquationParser(source).gobbleSides();
  return { source, left, right };
}
