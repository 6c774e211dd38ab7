// From syntax to an expression: the operators and functions here, the names by a scope.
import { complex, COMPLEX_FUNCTIONS, complexOperation, isComplex } from './complex.js';
import type { Expression } from './expression.js';
import { COMPARISONS, FUNCTIONS } from './functions.js';
import { mittagLefflerCall } from './mittag-leffler-call.js';
import { childrenOf, type Fail, errorAt, startOf, type Source, type Syntax } from './syntax.js';

export const CONSTANTS = new Map(Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E }));

export function failAt(source: Source, at: number): Fail {
  return (problem, ...cures) => {
    throw errorAt(source, at, problem, ...cures);
  };
}

/** The meaning of a node that the caller knows better, such as a name. */
export type Scope = (node: Syntax, fail: Fail) => Expression | undefined;

/** What other systems call our functions. */
const OTHER_SPELLINGS: Readonly<Record<string, string>> = {
  heaviside: 'step',
  unitstep: 'step',
  sgn: 'sign',
  tg: 'tan',
  lg: 'log10',
  ml: 'mittagLeffler',
  mittaglefflere: 'mittagLeffler',
};

/** The function that a name such as Sin or arctan stands for elsewhere. */
export function likelyFunction(name: string): string | undefined {
  const lower = name.toLowerCase().replace(/^arc/, 'a');
  if (Object.hasOwn(OTHER_SPELLINGS, lower)) return OTHER_SPELLINGS[lower];
  return [...FUNCTIONS.keys()].find((known) => known.toLowerCase() === lower);
}

function unknownFunction(name: string, fail: Fail): never {
  const likely = likelyFunction(name);
  if (likely) return fail(`unknown function ${name}`, `write ${likely}`);
  return fail(`unknown function; the functions are ${[...FUNCTIONS.keys()].join(', ')}`);
}

function isBareComparison(node: Syntax): boolean {
  return node.type === 'BinaryExpression' && COMPARISONS.has(node.operator) && !node.grouped;
}

function applied(operator: string, operands: Expression[], fail: Fail): Expression {
  return (
    complexOperation(operator, operands) ??
    fail(`${operator} takes no complex value`, 'use re(…), im(…) or abs(…)')
  );
}

function holdsCondition(node: Syntax): boolean {
  if (node.type === 'CallExpression') return node.name === 'step';
  if (node.type !== 'BinaryExpression' && node.type !== 'UnaryExpression') return false;
  return !'+-*/^'.includes(node.operator) || childrenOf(node).some(holdsCondition);
}

function binary(
  node: Syntax & { type: 'BinaryExpression' },
  [left, right]: Expression[],
  fail: Fail,
): Expression {
  const { operator } = node;
  if (COMPARISONS.has(operator) && [node.left, node.right].some(isBareComparison))
    fail('comparisons do not chain', 'write 0 < t && t < 1');
  if (operator === '&&') return applied('?', [left, applied('!=', [right, 0], fail), 0], fail);
  if (operator === '||') return applied('?', [left, 1, applied('!=', [right, 0], fail)], fail);
  // A constant condition, as in (k > 1)*sqrt(k - 1), is gone before `safeForm` could switch its product off.
  const isOff =
    (left === 0 && (operator === '*' || operator === '/') && holdsCondition(node.left)) ||
    (right === 0 && operator === '*' && holdsCondition(node.right));
  const value = applied(operator, [left, right], fail);
  return !isOff ? value : isComplex(value) ? complex(0, 0) : 0;
}

function call(name: string, operands: Expression[], fail: Fail): Expression {
  const length = COMPLEX_FUNCTIONS.includes(name)
    ? 1
    : (FUNCTIONS.get(name) ?? unknownFunction(name, fail)).length;
  if (name === 'mittagLeffler') return mittagLefflerCall(operands, fail);
  if (operands.length !== length)
    fail(`${name} takes ${length === 1 ? 'one argument' : 'two arguments'}`);
  return applied(name, operands, fail);
}

/** The result may be complex. */
export function interpret(node: Syntax, source: Source, scope: Scope): Expression {
  const fail = failAt(source, startOf(node));
  const part = (inner: Syntax): Expression => interpret(inner, source, scope);
  const meaning = scope(node, fail);
  if (meaning !== undefined) return meaning;

  switch (node.type) {
    case 'Literal':
      return node.imaginary ? complex(0, node.value) : node.value;
    case 'Identifier':
      if (FUNCTIONS.has(node.name)) fail(`${node.name} needs brackets, as in ${node.name}(t)`);
      return CONSTANTS.get(node.name) ?? fail('unknown name; the names are t, pi and e');
    case 'UnaryExpression':
      if (node.operator === '+') return part(node.argument);
      if (node.operator === '!') return applied('==', [part(node.argument), 0], fail);
      return applied('negate', [part(node.argument)], fail);
    case 'BinaryExpression':
      return binary(node, [part(node.left), part(node.right)], fail);
    case 'ConditionalExpression':
      return applied('?', childrenOf(node).map(part), fail);
    case 'CallExpression':
      return call(node.name, node.arguments.map(part), fail);
    default:
      // Another user of jsep may have registered plugins, which make nodes of their own.
      throw errorAt(source, 0, 'unknown syntax');
  }
}
