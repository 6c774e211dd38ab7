// An equation of the first kind holds its unknown only under integrals. Its derivative shows the unknown.
import { product, quotient, sum, summandsOf } from '../formula/algebra.js';
import {
  replacing,
  substitute,
  TIME,
  variablesOf,
  type Expression,
  type Variable,
} from '../formula/expression.js';
import { failAt } from '../formula/interpret.js';
import { functionOfTime, Program } from '../formula/program.js';
import { errorAt } from '../formula/syntax.js';
import type { Differentiation } from './derivatives.js';
import { linearForm } from './linear-form.js';
import { singularityOf } from './singularity.js';
import {
  EARLIER,
  LAG,
  MAX_ORDER,
  ORDER_ROUND_OFF,
  type Convolution,
  type GeneralIntegral,
  type Place,
  type Residual,
  type Variables,
} from './variables.js';

/** Times and values at which no formula is likely to vanish by chance. */
const PROBES = [0.381966, 0.618034];

export class FirstKind {
  /** The equations that were differentiated, which must hold at t = 0 for the result to solve them. */
  readonly atStart: Residual[] = [];

  constructor(
    private readonly variables: Variables,
    private readonly differentiation: Differentiation,
    private readonly tEnd = 1,
  ) {}

  /** Differentiates each equation of the first kind as often as it can and must. */
  differentiated(typed: readonly Residual[]): Residual[] {
    const { variables } = this;
    const residuals = [...typed];
    let known: Map<string, Variable> | undefined;
    for (let row = 0; row < residuals.length; row++) {
      for (let round = 0; round < MAX_ORDER; round++) {
        const { source, expression } = residuals[row];
        if (!variablesOf(expression).some((one) => variables.isIntegral(one))) break;
        const highest = (known ??= variables.highestOf(residuals));
        const gapOf = (one: Variable): number =>
          (highest.get(one.name)?.order ?? Infinity) - one.order;
        const gap = Math.min(...variablesOf(expression).map(gapOf));
        if (gap === 0) break;
        const place = { source, fail: failAt(source, 0) };
        const next =
          gap > 1 - ORDER_ROUND_OFF
            ? this.wholeDerivative(expression, place)
            : this.fractionalDerivative(expression, gap, place, residuals.length === 1);
        if (next === undefined) break;
        known = undefined;
        this.atStart.push(residuals[row]);
        residuals[row] = { source, expression: next };
        residuals.push(...variables.residuals.splice(0));
      }
    }
    return residuals;
  }

  private wholeDerivative(expression: Expression, place: Place): Expression | undefined {
    const { variables } = this;
    const slopes = new Map<Expression, Expression>();
    for (const one of variablesOf(expression).filter((other) => variables.has(other))) {
      const integral = variables.integrals.get(one);
      const slope = integral
        ? 'kernel' in integral
          ? this.ofConvolution(integral)
          : this.ofGeneral(integral)
        : this.raised(one, 1);
      if (slope === undefined) return undefined;
      slopes.set(one, slope);
    }
    return this.differentiation.byRules(expression, 1, place, slopes);
  }

  /** Abel's equation: D^a undoes I^a. Alone and with constant coefficients, `solveVolterra` takes it as it is. */
  private fractionalDerivative(
    expression: Expression,
    order: number,
    place: Place,
    isAlone: boolean,
  ): Expression | undefined {
    const { variables } = this;
    const form = linearForm(expression, (one) => variables.has(one));
    const coefficients = [...(form?.terms.values() ?? [])];
    const isConstant = coefficients.every((a) => variables.isConstant(a));
    if (!form || (isConstant ? isAlone : coefficients.length > 1)) return undefined;
    const known = this.differentiation.of(
      quotient(form.rest, isConstant ? 1 : coefficients[0]),
      order,
      place,
    );
    let total = known;
    for (const [one, a] of form.terms) {
      const raised = this.raised(one, order);
      if (!raised) return undefined;
      total = sum(total, product(isConstant ? a : 1, raised));
    }
    return variablesOf(known).some((one) => variables.inputDerivatives.has(one))
      ? undefined
      : total;
  }

  /** Orders add up unless an initial value enters between them. */
  private raised(one: Variable, by: number): Variable | undefined {
    const passesStart =
      !Number.isInteger(one.order) &&
      one.order + by > Math.max(0, Math.ceil(one.order)) + ORDER_ROUND_OFF;
    if (!this.variables.isUnknown(one) || passesStart) return undefined;
    return this.variables.variable(one.name, one.order + by);
  }

  /** kernel(0)·of(t), and the convolution with the kernel's slope. */
  private ofConvolution(integral: Convolution): Expression | undefined {
    const { kernel, of, window } = integral;
    if (window || singularityOf(kernel) > 0) return undefined;
    const slope = this.differentiation.byRules(kernel, 1, integral);
    if (slope === undefined || !(singularityOf(slope) < 1)) return undefined;
    const first = functionOfTime(kernel)(0);
    if (!Number.isFinite(first)) return undefined;
    const { variables } = this;
    const rest =
      slope === 0
        ? 0
        : variables.named(variables.integrals, 'integral', { ...integral, kernel: slope });
    return sum(product(first, of), rest);
  }

  /** Leibniz's rule. */
  private ofGeneral(integral: GeneralIntegral): Expression | undefined {
    const { integrand, from, to } = integral;
    if (from !== 0 || to !== TIME) return undefined;
    const diagonal = substitute(substitute(integrand, LAG, 0), EARLIER, TIME);
    const probe = functionOfTime(
      replacing((part) => (this.variables.has(part) ? PROBES[0] : undefined))(diagonal),
    );
    const values = PROBES.map((share) => probe(share * this.tEnd));
    if (!values.every(Number.isFinite)) return undefined;
    const slopes = new Map<Expression, Expression>(
      variablesOf(integrand).map((one) => [one, Number(one === LAG)]),
    );
    const slope = this.differentiation.byRules(integrand, 1, integral, slopes);
    if (slope === undefined) return undefined;
    const { variables } = this;
    const rest =
      slope === 0
        ? 0
        : variables.named(variables.integrals, 'integral', { ...integral, integrand: slope });
    return sum(values.some((value) => value !== 0) ? diagonal : 0, rest);
  }
}

/** `startOf` gives each variable at t = 0. */
export function checkStart(
  { source, expression }: Residual,
  startOf: (variable: Variable) => Expression,
  tEnd: number,
): void {
  const started = replacing((part) =>
    'name' in part && part !== TIME ? startOf(part) : undefined,
  );
  const program = new Program([TIME], [expression, ...summandsOf(expression)].map(started));
  const at = (t: number): number[] => {
    program.registers[0] = t;
    program.run();
    return program.outputs.map((place) => Math.abs(program.registers[place]));
  };
  const [miss, ...terms] = at(0);
  const size = Math.max(
    ...terms,
    ...PROBES.map((share) => at(share * tEnd)[0]).filter(Number.isFinite),
  );
  if (miss <= 16 * Number.EPSILON * size && Number.isFinite(miss)) return;
  throw errorAt(
    source,
    0,
    'this equation of the first kind has no bounded solution: its integrals start from 0 more slowly than the rest of it does',
    'check that the rest is 0 at t = 0, and its slope too if the kernel is 0 at s = t',
  );
}
