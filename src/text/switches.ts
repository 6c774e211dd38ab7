// The operations that switch between smooth formulas, and the parts of an equation that a solver must watch.
import {
  isOperation,
  operation,
  partsOf,
  variablesOf,
  type Expression,
  type Operation,
  type Variable,
} from '../formula/expression.js';
import type { Arithmetic } from '../formula/functions.js';
import { functionOfTime, Program } from '../formula/program.js';
import type { Structure, Switches } from '../problems/structure.js';

/** An operation on a and b that is smooth for as long as its level keeps its sign, or its whole part. */
export interface SwitchRule {
  readonly kind: 'sign' | 'floor';
  readonly level: (a: number, b: number) => number;
  /** Its formula on one piece, continued beyond that piece. */
  readonly onPiece: (piece: number, a: number, b: number) => number;
}

export function switchRule({ operator, apply }: Operation): SwitchRule | undefined {
  const level = (a: number, b: number): number => a - b;
  switch (operator) {
    case '<':
    case '<=':
    case '>':
    case '>=':
      return { kind: 'sign', level, onPiece: (sign) => apply(sign, 0) };
    case 'max':
      return { kind: 'sign', level, onPiece: (sign, a, b) => (sign > 0 ? a : b) };
    case 'min':
      return { kind: 'sign', level, onPiece: (sign, a, b) => (sign < 0 ? a : b) };
    case 'step':
    case 'sign':
      return { kind: 'sign', level: (a) => a, onPiece: (sign) => apply(sign) };
    case 'abs':
      return { kind: 'sign', level: (a) => a, onPiece: (sign, a) => sign * a };
    case 'floor':
      return { kind: 'floor', level: (a) => a, onPiece: (whole) => whole };
    case 'ceil':
      return { kind: 'floor', level: (a) => -a, onPiece: (whole) => 0 - whole };
    case 'round':
      return { kind: 'floor', level: (a) => a + 0.5, onPiece: (whole) => whole };
    case 'mod':
      return { kind: 'floor', level: (a, b) => a / b, onPiece: (whole, a, b) => a - b * whole };
  }
  return undefined;
}

/** Each scan takes about a megabyte, so more parts than this are added up in groups. */
const MAX_SCANS = 8;
/** A formula made of these alone has no narrow pulse, except between its breakpoints. */
const PLAIN = ['+', '-', '*', 'negate', '?', 'sin', 'cos'];

function mayHoldPulse(part: Operation): boolean {
  const [, b] = part.operands;
  if (part.operator === '/') return typeof b !== 'number';
  if (part.operator === '^') return !(typeof b === 'number' && b > 0 && b <= 4);
  return !PLAIN.includes(part.operator) && !switchRule(part);
}

/** The largest parts that depend on time alone, as far as they may hold a pulse. */
function timePartsOf(expressions: readonly Expression[]): ((t: number) => number)[] {
  const mixed = partsOf(expressions, true).filter(isOperation);
  const candidates = new Set([...expressions, ...mixed.flatMap(({ operands }) => operands)]);
  const groups: Expression[] = [];
  [...candidates]
    .filter((part) => isOperation(part) && part.known)
    .filter((part) => partsOf([part]).filter(isOperation).some(mayHoldPulse))
    .forEach((part, k) => {
      const others = groups[k % MAX_SCANS];
      // The weights differ, so that the same pulse with two signs does not cancel.
      groups[k % MAX_SCANS] = others
        ? operation('+', others, operation('*', Math.sqrt(k), part))
        : part;
    });
  return groups.map((group) => functionOfTime(group));
}

/**
 * The program of a right side, whose switches on the unknowns a solver can hold, and its structure.
 * A solver knows the `remembered` inputs only at its nodes, so it cannot locate switches that read them.
 */
export function structuredProgram(
  inputs: readonly Variable[],
  results: readonly Expression[],
  definitions: ReadonlyMap<Variable, Expression> = new Map(),
  remembered: readonly Variable[] = [],
): { program: Program; structure: Structure } {
  const fromMemory = new Set(remembered);
  const readsMemory = (expression: Expression): boolean =>
    fromMemory.size > 0 && variablesOf(expression).some((read) => fromMemory.has(read));
  for (const [variable, value] of definitions) if (readsMemory(value)) fromMemory.add(variable);

  const kinds: SwitchRule['kind'][] = [];
  const state: Pick<Switches, 'held'> & { levels: Float64Array } = {
    levels: new Float64Array(0),
    held: undefined,
  };
  const holdable = new Map<Operation, Arithmetic>();
  const standIn = (part: Operation): Arithmetic | undefined => {
    const rule = part.known ? undefined : switchRule(part);
    if (!rule || holdable.has(part) || readsMemory(part)) return holdable.get(part);
    const k = kinds.push(rule.kind) - 1;
    holdable.set(part, (a, b) => {
      if (!state.held) return part.apply(a, b);
      const level = (state.levels[k] = rule.level(a, b));
      const piece = state.held[k];
      return Number.isNaN(piece + level) ? part.apply(a, b) : rule.onPiece(piece, a, b);
    });
    return holdable.get(part);
  };
  const program = new Program([...inputs, ...remembered], results, definitions, false, standIn);
  state.levels = new Float64Array(kinds.length);
  const timeParts = timePartsOf([...results, ...definitions.values()]);
  const switches = kinds.length > 0 ? Object.assign(state, { kinds }) : undefined;
  return { program, structure: { timeParts, switches } };
}
