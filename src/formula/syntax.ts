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
  /** Equations only: a derivative D or an integral I. A prime is a D of order 1. */
  | { type: 'Operator'; symbol: 'D' | 'I'; order: Syntax; argument: Syntax }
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
  gobbleArguments(closing: number): Syntax[];
  throwError(message: string): never;
}

const { Jsep } = jsep as unknown as { Jsep: new (text: string) => BaseParser };

const OPERATORS = new Set('+ - * / < <= > >= == != && ||'.split(' '));

const NAME = /[\p{L}_][\p{L}\p{M}\p{Nd}_\u2080-\u2089]*/uy;

/** Typed text, and how a message speaks of it. */
export interface Source {
  readonly text: string;
  /** Such as "the formula" or "equation 2". */
  readonly title: string;
}

export function errorAt({ text, title }: Source, at: number, problem: string): VolterraError {
  const from = Math.max(0, at - 30);
  const excerpt = `${from > 0 ? '...' : ''}${text.slice(from, at + 30)}${at + 30 < text.length ? '...' : ''}`;
  const place = at < text.length ? `at character ${at + 1}` : 'at the end';
  return new VolterraError(
    'INVALID_ARGUMENT',
    `${place} of ${title} "${excerpt}": ${problem}`.replace(/[\s\p{Cc}]/gu, ' '),
  );
}

/** jsep makes the nodes of operators, and gives them no place. */
export function startOf(node: Syntax): number {
  return node.type === 'BinaryExpression' && !node.grouped ? startOf(node.left) : node.at;
}

export class FormulaParser extends Jsep {
  /** What may follow a whole expression. */
  protected readonly closers: string = ',):';
  private depth = 0;

  constructor(private readonly source: Source) {
    super(source.text);
    if (source.text.length <= MAX_LENGTH) return;
    throw new VolterraError(
      'SIZE_LIMIT',
      `${source.title} may have at most ${MAX_LENGTH} characters; got ${source.text.length}`,
    );
  }

  override throwError(problem: string, at = this.index): never {
    throw errorAt(this.source, at, problem);
  }

  /** An expression that ends the text. */
  gobbleRest(): Syntax {
    const syntax = this.gobbleExpression();
    if (this.index < this.expr.length) this.unexpected('an operator');
    return syntax;
  }

  unexpected(expected: string): never {
    const found = this.char === '' ? '' : `, found ${JSON.stringify(this.char)}`;
    return this.throwError(`expected ${expected}${found}`);
  }

  override gobbleExpression(): Syntax {
    const node = this.nested(() => super.gobbleExpression());
    // jsep would take "2 t" as two expressions.
    if (!this.closers.includes(this.char)) this.unexpected('an operator such as *');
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

  protected gobbleAtom(): Syntax {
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
      this.throwError('the number passes the range of doubles', at);
    }
    const name = this.gobbleName() ?? this.unexpected('a number, a name or (');
    if (!this.accept('(')) return { type: 'Identifier', at, name };
    return { type: 'CallExpression', at, name, arguments: this.gobbleArguments(')'.charCodeAt(0)) };
  }

  protected gobbleName(): string | undefined {
    return this.gobbleMatch(NAME);
  }

  /** `pattern` is sticky. */
  protected gobbleMatch(pattern: RegExp): string | undefined {
    this.gobbleSpaces();
    pattern.lastIndex = this.index;
    const found = pattern.exec(this.expr)?.[0];
    this.index += found?.length ?? 0;
    return found;
  }

  protected accept(symbol: string): boolean {
    this.gobbleSpaces();
    const found = this.expr.startsWith(symbol, this.index);
    if (found) this.index += symbol.length;
    return found;
  }

  protected nested(parse: () => Syntax): Syntax {
    if (this.depth++ > MAX_NESTING) this.throwError(`nested more than ${MAX_NESTING} deep`);
    const node = parse();
    this.depth--;
    return node;
  }
}
