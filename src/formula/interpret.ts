// From syntax to an expression: the operators and functions here, the names by a scope.
import { hasCode } from '../base/errors.js';
import { operation, type Expression } from './expression.js';
import { COMPARISONS, FUNCTIONS } from './functions.js';
import { errorAt, startOf, type Source, type Syntax } from './syntax.js';

export const CONSTANTS = new Map(Object.entries({ pi: Math.PI, π: Math.PI, e: Math.E }));

export type Fail = (problem: string) => never;

/** The meaning of a node that the caller knows better, such as a name. */
export type Scope = (node: Syntax, fail: Fail) => Expression | undefined;

export function unknownFunction(): string {
  return `unknown function; the functions are ${[...FUNCTIONS.keys()].join(', ')}`;
}

function isBareComparison(node: Syntax): boolean {
  return node.type === 'BinaryExpression' && COMPARISONS.has(node.operator) && !node.grouped;
}

function binary(operator: string, left: Expression, right: Expression): Expression {
  if (operator === '&&') return operation('?', left, operation('!=', right, 0), 0);
  if (operator === '||') return operation('?', left, 1, operation('!=', right, 0));
  return operation(operator, left, right);
}

function mittagLefflerCall(operands: Expression[], fail: Fail): Expression {
  if (operands.length < 2 || operands.length > 3)
    fail('mittagLeffler takes (z, alpha) or (z, alpha, beta)');
  const [z, alpha, beta = 1] = operands;
  try {
    // Orders out of range fail here, where the place is known.
    operation('mittagLeffler', 0, alpha, beta);
    return operation('mittagLeffler', z, alpha, beta);
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
    return fail(`in mittagLeffler, ${error.message}`);
  }
}

function call(name: string, operands: Expression[], fail: Fail): Expression {
  const { length } = FUNCTIONS.get(name) ?? fail(unknownFunction());
  if (name === 'mittagLeffler') return mittagLefflerCall(operands, fail);
  if (operands.length !== length)
    fail(`${name} takes ${length === 1 ? 'one argument' : 'two arguments'}`);
  return operation(name, ...operands);
}

export function interpret(node: Syntax, source: Source, scope: Scope): Expression {
  const fail: Fail = (problem) => {
    throw errorAt(source, startOf(node), problem);
  };
  const part = (inner: Syntax): Expression => interpret(inner, source, scope);
  const meaning = scope(node, fail);
  if (meaning !== undefined) return meaning;

  switch (node.type) {
    case 'Literal':
      return node.value;
    case 'Identifier':
      if (FUNCTIONS.has(node.name)) fail(`${node.name} needs brackets, as in ${node.name}(t)`);
      return CONSTANTS.get(node.name) ?? fail('unknown name; the names are t, pi and e');
    case 'UnaryExpression':
      if (node.operator === '!') return operation('==', part(node.argument), 0);
      return node.operator === '-' ? operation('negate', part(node.argument)) : part(node.argument);
    case 'BinaryExpression':
      if (COMPARISONS.has(node.operator) && [node.left, node.right].some(isBareComparison)) {
        fail('comparisons do not chain; write 0 < t && t < 1');
      }
      return binary(node.operator, part(node.left), part(node.right));
    case 'ConditionalExpression':
      return operation('?', part(node.test), part(node.consequent), part(node.alternate));
    case 'CallExpression':
      return call(node.name, node.arguments.map(part), fail);
    default:
      // Another user of jsep may have registered plugins, which make nodes of their own.
      throw errorAt(source, 0, 'unknown syntax');
  }
}
