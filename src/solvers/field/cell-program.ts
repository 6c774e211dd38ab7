// Expressions with spatial operators, as a list of calls on a back end. Whatever depends on the place
// alone, or on the time alone, is worked out here in doubles, and reaches the back end as data.
import { product, quotient, sum } from '../../formula/algebra.js';
import {
  isKnown,
  isOperation,
  isSame,
  operation,
  partsOf,
  replacing,
  TIME,
  variablesOf,
  type Expression,
  type Variable,
} from '../../formula/expression.js';
import { Program } from '../../formula/program.js';
import { safeForm } from '../../formula/safe-form.js';
import {
  isSpatial,
  type FieldUnknown,
  type Slope,
  type SpatialTerm,
  type Walls,
} from '../../problems/field.js';
import type { FieldBackend, Stack } from './backend.js';
import type { Grid, Profile } from './space/grid.js';
import type { LineMap } from './space/sparse.js';

export type Transform = (out: Stack, from: Stack) => void;

/** What the programs of one pass share. */
export class Workspace {
  private readonly tables: { formula: Expression; stack: Stack }[] = [];
  private readonly profiles = new Map<Float64Array, Profile[]>();

  constructor(
    readonly backend: FieldBackend,
    readonly grid: Grid,
  ) {}

  /** A formula in the coordinates and in profiles, in every cell. */
  table(formula: Expression): Stack {
    const known = this.tables.find((table) => isSame(table.formula, formula));
    if (known) return known.stack;
    const stack = this.backend.upload(this.grid.sample(formula));
    this.tables.push({ formula, stack });
    return stack;
  }

  profile(axis: number, values: Float64Array): Profile {
    const byAxis = this.profiles.get(values) ?? [];
    this.profiles.set(values, byAxis);
    return (byAxis[axis] ??= { name: 'profile', order: 0, axis, values });
  }

  /** For each axis, the eigenvalues of minus the second derivative. */
  eigenvalues(unknown: FieldUnknown): Profile[] {
    return this.grid.modes(unknown).map(({ eigenvalues }, axis) => this.profile(axis, eigenvalues));
  }

  /** One map along each axis. */
  transform(maps: readonly LineMap[]): Transform {
    const steps = maps.flatMap((map, axis) => (map.length ? this.backend.lineMap(axis, map) : []));
    return (out, from) => steps.forEach((step, k) => step(out, k === 0 ? from : out));
  }

  forward(unknown: FieldUnknown): Transform {
    return this.transform(this.grid.modes(unknown).map(({ forward }) => forward));
  }

  backward(unknown: FieldUnknown): Transform {
    return this.transform(this.grid.modes(unknown).map(({ backward }) => backward));
  }
}

/** A stack as a variable of an expression. */
export interface Stored extends Variable {
  readonly stack: Stack;
}

export function stored(stack: Stack): Stored {
  return { name: 'stack', order: 0, stack };
}

/** A number that is looked up at every `setTimes`. */
export function setting(value: () => number): Expression {
  return { operator: '', apply: value, operands: [TIME], known: true };
}

export class CellProgram {
  private readonly steps: (() => void)[] = [];
  private readonly clocks: ((times: ArrayLike<number>) => void)[] = [];
  private readonly stacks = new Map<Variable, Stack>();
  private spare?: Stack;

  constructor(
    private readonly space: Workspace,
    private readonly layers: number,
  ) {}

  /** One time for each layer. */
  setTimes(times: ArrayLike<number>): this {
    for (const clock of this.clocks) clock(times);
    return this;
  }

  run(): void {
    for (const step of this.steps) step();
  }

  bind(variable: Variable, stack: Stack): void {
    this.stacks.set(variable, stack);
  }

  add(step: () => void): void {
    this.steps.push(step);
  }

  /** Adds the steps that set `out`, and gives it. */
  assign(expression: Expression, out = this.space.backend.allocate(this.layers)): Stack {
    const [inCells, inTime] = [new Map<Variable, Stack>(), new Map<Variable, Expression>()];
    const inputOf = <T>(inputs: Map<Variable, T>, value: T): Variable => {
      const variable = [...inputs].find(([, known]) => known === value)?.[0] ?? {
        name: 'input',
        order: 0,
      };
      inputs.set(variable, value);
      return variable;
    };
    const formula = replacing((part) => {
      if (isKnown(part)) return inputOf(inTime, part);
      if (this.isFixed(part)) return inputOf(inCells, this.space.table(part));
      return isOperation(part) ? undefined : inputOf(inCells, this.stackOf(part));
    })(safeForm([expression])[0]);
    const compiled = this.space.backend.formula(formula, [...inCells.keys()], [...inTime.keys()]);
    const [stacks, numbers] = [[...inCells.values()], this.numbersOf([...inTime.values()])];
    this.add(() => compiled(out, stacks, numbers));
    return out;
  }

  /** Whether it depends on the place alone. */
  private isFixed(expression: Expression): boolean {
    const varies = (variable: Variable): boolean =>
      this.stacks.has(variable) || 'stack' in variable || isSpatial(variable);
    return !partsOf([expression]).includes(TIME) && !variablesOf(expression).some(varies);
  }

  private numbersOf(formulas: readonly Expression[]): Float64Array {
    const { layers } = this;
    const numbers = new Float64Array(formulas.length * layers);
    const program = new Program([TIME], formulas);
    this.clocks.push((times) => {
      for (let layer = 0; layer < layers; layer++) {
        program.registers[0] = times[layer];
        program.run();
        program.outputs.forEach(
          (place, k) => (numbers[k * layers + layer] = program.registers[place]),
        );
      }
    });
    return numbers;
  }

  private stackOf(variable: Variable): Stack {
    if ('stack' in variable) return (variable as Stored).stack;
    if (!this.stacks.has(variable)) this.bind(variable, this.apply(variable as SpatialTerm));
    return this.stacks.get(variable) as Stack;
  }

  private apply(term: SpatialTerm): Stack {
    const { space } = this;
    const walls = 'axis' in term && this.slopeWalls(term);
    if (walls) return this.applyWithinWalls(term, walls);
    const ready = this.stacks.get(term.operand as Variable);
    const operand = ready ?? this.assign(term.operand);
    const out = ready ? space.backend.allocate(this.layers) : operand;
    if ('axis' in term) {
      const derivative = space.backend.lineMap(term.axis, space.grid.derivative(term));
      this.add(() => derivative(out, operand));
      return out;
    }
    const unknown = space.grid.problem.unknowns[term.wallsOf];
    const [forward, backward] = [space.forward(unknown), space.backward(unknown)];
    const symbol = operation(
      '^',
      space.eigenvalues(unknown).reduce<Expression>(sum, 0),
      term.power,
    );
    this.add(() => forward(out, operand));
    const result = this.assign(product(symbol, stored(out)));
    this.add(() => backward(result, result));
    return result;
  }

  /** The walls of the operand, if it is an unknown in f32 that has points on a wall with a given slope. */
  private slopeWalls({ operand, axis, wallsOf }: Slope): Walls | undefined {
    const { backend, grid } = this.space;
    if (backend.epsilon === Number.EPSILON || grid.families[axis] !== 'gauss') return undefined;
    const walls = grid.problem.unknowns.find((one) => one === operand)?.walls[axis];
    return wallsOf === undefined && walls?.some(({ slope }) => slope !== 0) ? walls : undefined;
  }

  /**
   * Worked out from n points, the slope at a wall errs by n² roundings, which in f32 is a flux that
   * matters. So it is taken from the wall's condition.
   */
  private applyWithinWalls(term: Slope, walls: Walls): Stack {
    const { backend, grid } = this.space;
    const coordinate = grid.problem.coordinates[term.axis];
    const derivative = backend.lineMap(term.axis, grid.derivative({ ...term, times: 1 }));
    const [operand, inside] = [
      this.stackOf(term.operand as Variable),
      (this.spare ??= backend.allocate(this.layers)),
    ];
    this.add(() => derivative(inside, operand));
    const slopes = walls.reduce<Expression>((elsewhere, { value, slope, data }, side) => {
      if (slope === 0) return elsewhere;
      const isOnWall = operation('==', coordinate, side ? coordinate.to : coordinate.from);
      const given = quotient(sum(data, product(-value, term.operand)), slope);
      return operation('?', isOnWall, given, elsewhere);
    }, stored(inside));
    const out = this.assign(slopes);
    if (term.times === 2) this.add(() => derivative(out, out));
    return out;
  }
}
