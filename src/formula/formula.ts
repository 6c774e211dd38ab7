import { invalid } from '../base/validate.js';
import { gamma } from '../special/gamma.js';
import { formulaError, parseSyntax, type Syntax } from './syntax.js';

type Formula = (t: number) => number;
/** Parts without t are worked out once. */
type Term = number | Formula;

const CONSTANTS = new Map(Object.entries({ pi: Math.PI, e: Math.E }));

const FUNCTIONS = new Map<string, (...values: number[]) => number>([
  ...(
    [
      ...['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2'],
      ...['sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh'],
      ...['exp', 'expm1', 'log', 'log1p', 'log2', 'log10', 'sqrt', 'cbrt', 'pow'],
      ...['abs', 'sign', 'floor', 'ceil', 'round', 'min', 'max'],
    ] as const
  ).map((name) => [name, Math[name]] as const),
  ['ln', Math.log],
  ['gamma', gamma],
  ['step', (x) => (x >= 0 ? 1 : x < 0 ? 0 : NaN)],
  ['mod', (x, period) => x - period * Math.floor(x / period)],
]);

/** 1 or 0, but NaN stays NaN, so that no condition hides an undefined value. */
const truth = (x: number): number => Math.abs(Math.sign(x));

const comparison =
  (holds: (x: number, y: number) => boolean) =>
  (a: Formula, b: Formula): Formula =>
  (t) => {
    const x = a(t);
    const y = b(t);
    return Number.isNaN(x) || Number.isNaN(y) ? NaN : Number(holds(x, y));
  };

const COMPARISONS: Record<string, (a: Formula, b: Formula) => Formula> = {
  '<': comparison((x, y) => x < y),
  '<=': comparison((x, y) => x <= y),
  '>': comparison((x, y) => x > y),
  '>=': comparison((x, y) => x >= y),
  '==': comparison((x, y) => x === y),
  '!=': comparison((x, y) => x !== y),
};

const BINARY: typeof COMPARISONS = {
  ...COMPARISONS,
  '+': (a, b) => (t) => a(t) + b(t),
  '-': (a, b) => (t) => a(t) - b(t),
  '*': (a, b) => (t) => a(t) * b(t),
  '/': (a, b) => (t) => a(t) / b(t),
  '^': (a, b) => (t) => a(t) ** b(t),
  '&&': (a, b) =>
    choose(
      a,
      (t) => truth(b(t)),
      () => 0,
    ),
  '||': (a, b) =>
    choose(
      a,
      () => 1,
      (t) => truth(b(t)),
    ),
};

const UNARY: Record<string, (a: Formula) => Formula> = {
  '+': (a) => a,
  '-': (a) => (t) => -a(t),
  '!': (a) => (t) => 1 - truth(a(t)),
};

function choose(test: Formula, yes: Formula, no: Formula): Formula {
  return (t) => {
    const condition = test(t);
    return condition ? yes(t) : condition === 0 ? no(t) : NaN;
  };
}

function formulaOf(term: Term): Formula {
  return typeof term === 'number' ? () => term : term;
}

function isBareComparison(node: Syntax): boolean {
  return node.type === 'BinaryExpression' && node.operator in COMPARISONS && !node.grouped;
}

/** jsep makes the nodes of operators, and gives them no place. */
function startOf(node: Syntax): number {
  return node.type === 'BinaryExpression' && !node.grouped ? startOf(node.left) : node.at;
}

function compile(node: Syntax, text: string): Term {
  const fail = (problem: string): never => {
    throw formulaError(text, startOf(node), problem);
  };
  const combine = (build: (...parts: Formula[]) => Formula, ...parts: Syntax[]): Term => {
    const terms = parts.map((part) => compile(part, text));
    const formula = build(...terms.map(formulaOf));
    return terms.every((term) => typeof term === 'number') ? formula(0) : formula;
  };

  switch (node.type) {
    case 'Literal':
      return node.value;
    case 'Identifier':
      if (node.name === 't') return (t) => t;
      if (FUNCTIONS.has(node.name)) fail(`${node.name} needs brackets, as in ${node.name}(t)`);
      return CONSTANTS.get(node.name) ?? fail('unknown name; the names are t, pi and e');
    case 'UnaryExpression':
      return combine(UNARY[node.operator], node.argument);
    case 'BinaryExpression':
      if (node.operator in COMPARISONS && [node.left, node.right].some(isBareComparison)) {
        fail('comparisons do not chain; write 0 < t && t < 1');
      }
      return combine(BINARY[node.operator], node.left, node.right);
    case 'ConditionalExpression':
      return combine(choose, node.test, node.consequent, node.alternate);
    case 'CallExpression': {
      const f =
        FUNCTIONS.get(node.name) ??
        fail(`unknown function; the functions are ${[...FUNCTIONS.keys()].join(', ')}`);
      if (node.arguments.length !== f.length) {
        fail(`${node.name} takes ${f.length === 1 ? 'one argument' : 'two arguments'}`);
      }
      return f.length === 1
        ? combine((a) => (t) => f(a(t)), ...node.arguments)
        : combine((a, b) => (t) => f(a(t), b(t)), ...node.arguments);
    }
    default:
      // Another user of jsep may have registered plugins, which make nodes of their own.
      throw formulaError(text, 0, 'unknown syntax');
  }
}

/**
 * Turns a formula in t, as a person types it, into a function. The text is never run as code.
 *
 * It knows `+ - * /`, powers with `^` or `**` (`-t^2` is `-(t^2)`), comparisons, which give 0 or 1,
 * `&& || !`, `test ? a : b`, `pi`, `e`, the usual functions, `gamma`, `mod` and `step`. A formula has
 * at most 2000 characters and nests at most 64 deep. An error says where the fault is.
 *
 * @example
 * ```ts
 * import { parseFormula } from 'volterra-qtt';
 * const forcing = parseFormula('t <= 1 ? 8 : -t^2');
 * console.log(forcing(0.5), forcing(3)); // 8 -9
 * ```
 */
export function parseFormula(text: string): (t: number) => number {
  if (typeof text !== 'string') throw invalid('the formula', 'a string', text);
  return formulaOf(compile(parseSyntax(text), text));
}
