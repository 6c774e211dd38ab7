// jsep reads JavaScript. Its parser is narrowed here, in a subclass, to the formulas of mathematics:
// its operator tables are shared by everyone who imports it, so they stay as they are.
import jsep from 'jsep';
import { advise, type Cure } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { FUNCTIONS } from './functions.js';
import { NAME_PATTERN, plainText } from './notation.js';

const MAX_LENGTH = 2000;
const MAX_NESTING = 64;

/** `at` is a place in the plain text; `errorAt` finds it in the typed one. */
export type Syntax = { at: number; grouped?: boolean } & (
  | { type: 'Literal'; value: number; imaginary?: boolean }
  | { type: 'Identifier'; name: string }
  /** `primes` is 1 in y'(0). */
  | { type: 'CallExpression'; name: string; arguments: Syntax[]; primes?: number }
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
  gobbleArguments(closing: number): Syntax[];
  throwError(message: string): never;
}

const { Jsep } = jsep as unknown as { Jsep: new (text: string) => BaseParser };

const OPERATORS = new Set('+ - * / < <= > >= == != && ||'.split(' '));

export const NUMBER = /(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/iy;
const NAME = /* @__PURE__ */ new RegExp(NAME_PATTERN, 'uy');
const IMAGINARY_UNIT = /^i(?![\p{L}\p{N}_])/u;
/** After these, as in 1/2 y or e^-k t, a reader cannot tell where an unwritten product belongs. */
const OPEN_DIVISOR_OR_EXPONENT = /(\/|\^ *-) *[\p{L}\d_.]+ *$/u;

/** Typed text, and how a message speaks of it. */
export interface Source {
  readonly text: string;
  /** Such as "the formula" or "equation 2". */
  readonly title: string;
  /** False where dy/dt is the quotient of two names. */
  readonly leibniz?: boolean;
}

/** Refuses the text, at a place that the function knows. */
export type Fail = (problem: string, ...cures: (string | Cure)[]) => never;

export function errorAt(
  { text, title, leibniz }: Source,
  plainAt: number,
  problem: string,
  ...cures: (string | Cure)[]
): VolterraError {
  const at = plainText(text, leibniz).origins[plainAt] ?? text.length;
  const from = Math.max(0, at - 30);
  const excerpt = `${from > 0 ? '...' : ''}${text.slice(from, at + 30)}${at + 30 < text.length ? '...' : ''}`;
  const place = at < text.length ? `at character ${at + 1}` : 'at the end';
  return new VolterraError(
    'INVALID_ARGUMENT',
    `${place} of ${title} "${excerpt}": ${problem}`.replace(/[\s\p{Cc}]/gu, ' '),
    { cures: cures.map((cure) => (typeof cure === 'string' ? advise(cure) : cure)) },
  );
}

export function childrenOf(node: Syntax): Syntax[] {
  if (node.type === 'Operator') return [node.order, node.argument];
  if (node.type === 'CallExpression') return node.arguments;
  if (node.type === 'UnaryExpression') return [node.argument];
  if (node.type === 'BinaryExpression') return [node.left, node.right];
  return node.type === 'ConditionalExpression' ? [node.test, node.consequent, node.alternate] : [];
}

function checkedText({ text, title, leibniz }: Source): string {
  if (text.length <= MAX_LENGTH) return plainText(text, leibniz).text;
  throw new VolterraError(
    'SIZE_LIMIT',
    `${title} may have at most ${MAX_LENGTH} characters; got ${text.length}`,
  );
}

/** jsep makes the nodes of operators, and gives them no place. */
export function startOf(node: Syntax): number {
  return node.type === 'BinaryExpression' && !node.grouped ? startOf(node.left) : node.at;
}

export class FormulaParser extends Jsep {
  /** What may follow a whole expression. */
  protected readonly closers: string = ',):';
  protected readonly isLatex: boolean;
  private depth = 0;

  constructor(private readonly source: Source) {
    super(checkedText(source));
    this.isLatex = source.text.includes('\\');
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
    if (/^\d,\d/.test(this.expr.slice(this.index - 1)))
      throw errorAt(this.source, this.index, 'found a comma in a number', 'write 0.5, not 0,5');
    if (this.char === '|')
      throw errorAt(this.source, this.index, 'bars are not brackets here', 'write abs(y) for |y|');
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
    if (!operator && this.isUnwrittenProduct()) return '*';
    if (!operator || OPERATORS.has(operator)) return operator;
    this.index -= operator.length;
    return this.throwError(`unknown operator ${operator}`);
  }

  /** LaTeX writes k y for k*y. */
  private isUnwrittenProduct(): boolean {
    if (!this.isLatex || !/[\p{L}(]/u.test(this.char)) return false;
    return !OPEN_DIVISOR_OR_EXPONENT.test(this.expr.slice(0, this.index));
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
    const digits = this.gobbleMatch(NUMBER);
    if (digits) return this.literal(digits, at);
    const name = this.gobbleName() ?? this.unexpected('a number, a name or (');
    if (this.accept('(')) return { type: 'CallExpression', at, name, arguments: this.gobbleList() };
    // As in sin t and sin^2(t). LaTeX's \gamma y is a product.
    if (
      FUNCTIONS.has(name) &&
      name !== 'gamma' &&
      /^([\p{L}\d]|\^ *\d+ *\()/u.test(this.expr.slice(this.index))
    )
      throw errorAt(this.source, at, `${name} needs brackets`, `write ${name}(t) or ${name}(t)^2`);
    return { type: 'Identifier', at, name };
  }

  private literal(digits: string, at: number): Syntax {
    const value = Number(digits);
    if (!Number.isFinite(value)) this.throwError('the number passes the range of doubles', at);
    const rest = this.expr.slice(this.index);
    if (IMAGINARY_UNIT.test(rest) && this.accept('i'))
      return { type: 'Literal', at, value, imaginary: true };
    if (/^\p{L}/u.test(rest) && !this.isLatex)
      this.throwError(`write * after the number ${digits.slice(0, 20)}`, at);
    return { type: 'Literal', at, value };
  }

  /** The arguments of a call, after its opening bracket. */
  protected gobbleList(): Syntax[] {
    return this.gobbleArguments(')'.charCodeAt(0));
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
