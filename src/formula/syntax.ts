// jsep reads JavaScript. Its parser is narrowed here, in a subclass, to the formulas of mathematics:
// its operator tables are shared by everyone who imports it, so they stay as they are.
import jsep from 'jsep';
import { VolterraError } from '../base/errors.js';

const MAX_LENGTH = 2000;
const MAX_NESTING = 64;

export type Syntax = { at: number; grouped?: boolean } & (
  | { type: 'Literal'; value: number }
  | { type: 'Identifier'; name: string }
  | { type: 'CallExpression'; name: string; arguments: Syntax[] }
  | { type: 'UnaryExpression'; operator: string; argument: Syntax }
  | { type: 'BinaryExpression'; operator: string; left: Syntax; right: Syntax }
  | { type: 'ConditionalExpression'; test: Syntax; consequent: Syntax; alternate: Syntax }
);

/** The part of jsep's parser class that is used here; its own typings leave the class out. */
interface BaseParser {
  readonly expr: string;
  readonly char: string;
  index: number;
  gobbleSpaces(): void;
  gobbleExpression(): Syntax;
  gobbleBinaryOp(): string | false;
  gobbleToken(): Syntax;
  gobbleNumericLiteral(): { value: number };
  gobbleIdentifier(): { name: string };
  gobbleArguments(closing: number): Syntax[];
  throwError(message: string): never;
}

const { Jsep } = jsep as unknown as { Jsep: new (text: string) => BaseParser };

const OPERATORS = new Set('+ - * / < <= > >= == != && ||'.split(' '));

export function formulaError(text: string, at: number, problem: string): VolterraError {
  const from = Math.max(0, at - 30);
  const excerpt = `${from > 0 ? '...' : ''}${text.slice(from, at + 30)}${at + 30 < text.length ? '...' : ''}`;
  const place = at < text.length ? `at character ${at + 1}` : 'at the end';
  return new VolterraError(
    'INVALID_ARGUMENT',
    `${place} of the formula '${excerpt}': ${problem}`.replace(/[\s\p{Cc}]/gu, ' '),
  );
}

class FormulaParser extends Jsep {
  private depth = 0;

  override throwError(problem: string): never {
    throw formulaError(this.expr, this.index, problem);
  }

  unexpected(expected: string): never {
    const found = this.char === '' ? '' : `, found ${JSON.stringify(this.char)}`;
    return this.throwError(`expected ${expected}${found}`);
  }

  override gobbleExpression(): Syntax {
    const node = this.nested(() => super.gobbleExpression());
    // jsep would take "2 t" as two expressions.
    if (!',):'.includes(this.char)) this.unexpected('an operator such as *');
    return node;
  }

  override gobbleBinaryOp(): string | false {
    const operator = super.gobbleBinaryOp();
    if (!operator || OPERATORS.has(operator)) return operator;
    this.index -= operator.length;
    return this.throwError(`unknown operator ${operator}`);
  }

  /** A signed power. The exponent is one too, which makes ^ bind from the right. */
  override gobbleToken(): Syntax {
    this.gobbleSpaces();
    const at = this.index;
    const operand = (): Syntax => this.nested(() => this.gobbleToken());
    const operator = ['-', '+', '!'].find((sign) => this.accept(sign));
    if (operator) return { type: 'UnaryExpression', at, operator, argument: operand() };
    const left = this.gobbleAtom();
    if (!this.accept('^') && !this.accept('**')) return left;
    return { type: 'BinaryExpression', at, operator: '^', left, right: operand() };
  }

  private gobbleAtom(): Syntax {
    const at = this.index;
    if (this.accept('(')) {
      const inner = this.gobbleExpression();
      if (!this.accept(')')) this.unexpected(')');
      return { ...inner, at, grouped: true };
    }
    if (/^\.?\d/.test(this.expr.slice(at, at + 2))) {
      const factor = /^[\d.]+(?=[a-df-z])/i.exec(this.expr.slice(at));
      if (factor) this.throwError(`write * after the number ${factor[0].slice(0, 20)}`);
      const { value } = this.gobbleNumericLiteral();
      if (Number.isFinite(value)) return { type: 'Literal', at, value };
      throw formulaError(this.expr, at, 'the number passes the range of doubles');
    }
    if (!/[a-z_]/i.test(this.char)) this.unexpected('a number, a name or (');
    const { name } = this.gobbleIdentifier();
    if (!this.accept('(')) return { type: 'Identifier', at, name };
    return { type: 'CallExpression', at, name, arguments: this.gobbleArguments(')'.charCodeAt(0)) };
  }

  private accept(symbol: string): boolean {
    this.gobbleSpaces();
    const found = this.expr.startsWith(symbol, this.index);
    if (found) this.index += symbol.length;
    return found;
  }

  private nested(parse: () => Syntax): Syntax {
    if (this.depth++ > MAX_NESTING) this.throwError(`nested more than ${MAX_NESTING} deep`);
    const node = parse();
    this.depth--;
    return node;
  }
}

export function parseSyntax(text: string): Syntax {
  if (text.length > MAX_LENGTH) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `a formula has at most ${MAX_LENGTH} characters; got ${text.length}`,
    );
  }
  const parser = new FormulaParser(text);
  const syntax = parser.gobbleExpression();
  if (parser.index < text.length) parser.unexpected('an operator');
  return syntax;
}
