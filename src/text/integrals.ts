// int(f, s, from, to) as fractional integrals and convolutions, and only what is left as a general integral.
import { difference, factorsOf, product, productOf, sum, summandsOf } from '../formula/algebra.js';
import {
  holds,
  isOperation,
  isSame,
  operation,
  partsOf,
  replacing,
  substitute,
  TIME,
  variablesOf,
  type Expression,
} from '../formula/expression.js';
import { gamma } from '../math/gamma.js';
import { affineForm } from './linear-form.js';
import { joined, Separation, withLag, type Product, type Side } from './separable.js';
import { asPower, singularityIn } from './singularity.js';
import { EARLIER, LAG, type Place, type Sample, type Variables } from './variables.js';

/** A power of the lag up to I^3 is a term of the linear solvers, and a short chain in the others. */
const MAX_POWER_ORDER = 3;

/** a, if the time is t - a. */
function lagOf(time: Expression): number | undefined {
  const [slope, constant] = affineForm(time, [TIME]) ?? [];
  return slope === 1 ? 0 - constant : undefined;
}

/** a, if the time is max(0, t - a). */
function clippedLagOf(time: Expression): number | undefined {
  if (!isOperation(time) || time.operator !== 'max' || !time.operands.includes(0)) return undefined;
  return lagOf(time.operands[time.operands[0] === 0 ? 1 : 0]);
}

class IntegralReader {
  private readonly separation = new Separation((part) => this.sideOf(part));

  constructor(
    private readonly variables: Variables,
    private readonly place: Place,
  ) {}

  read(integrand: Expression, from: Expression, to: Expression): Expression {
    const times = variablesOf(integrand).flatMap((one) => this.earlierSample(one)?.time ?? []);
    const isReflected = (time: Expression): boolean =>
      affineForm(time, [TIME, EARLIER])?.slice(0, 2).join() === '1,-1';
    if (times.length > 0 && times.every(isReflected)) {
      // k(s)·y(t - s) is k(t - s)·y(s), over the reflected limits.
      const reflected = this.retimed(integrand, difference(TIME, EARLIER));
      return this.read(reflected, this.reflectedLimit(to), this.reflectedLimit(from));
    }
    if (times.some((time) => holds(time, TIME)))
      this.place.fail(
        'inside an integral, all unknowns are taken at s or all at t - s, or else at t',
      );

    const clipped = lagOf(to) === 0 ? clippedLagOf(from) : undefined;
    if (clipped !== undefined)
      return this.read(
        product(operation('<', difference(TIME, EARLIER), clipped), integrand),
        0,
        to,
      );
    const [longest, shortest] = [lagOf(from), lagOf(to)];
    if (longest !== undefined && shortest !== undefined && longest <= shortest)
      return longest === shortest ? 0 : product(-1, this.read(integrand, to, from));
    const isWhole = from === 0 && shortest === 0;
    const isWindow = longest !== undefined && shortest !== undefined && shortest >= 0;
    if (!isWhole && !isWindow) return this.general(withLag(integrand), from, to);

    const window = isWindow ? ([shortest, longest] as const) : undefined;
    const isIntegrable = ({ kernel }: Product): boolean =>
      Number(shortest) > 0 || singularityIn(kernel, LAG) < 1;
    const products: Product[] = [];
    let rest: Expression = 0;
    for (const summand of summandsOf(withLag(integrand))) {
      // The parts of (f(t) - f(s))/(t - s) have no integral, though the whole has.
      const separate = this.separation.products(summand);
      if (separate?.every(isIntegrable)) products.push(...separate);
      else rest = sum(rest, summand);
    }
    return joined(products)
      .map((one) => product(one.outer, this.convolution(one, window)))
      .reduce(sum, rest === 0 ? 0 : this.general(rest, from, to));
  }

  private earlierSample(part: Expression): Sample | undefined {
    const sample = this.variables.samples.get(part);
    return sample && holds(sample.time, EARLIER) ? sample : undefined;
  }

  private sideOf(part: Expression): Side | undefined {
    if (part === LAG) return 'kernel';
    if (part === EARLIER || this.earlierSample(part)) return 'inner';
    return part === TIME || this.variables.has(part) ? 'outer' : undefined;
  }

  /** With `time` for s, also in the times of the unknowns. Sums such as t - (t - s) are worked out. */
  private retimed(expression: Expression, time: Expression): Expression {
    const tidy = replacing((part) => {
      const isSum = isOperation(part) && ['+', '-'].includes(part.operator);
      const form = isSum ? affineForm(part, [TIME, EARLIER]) : undefined;
      return form && sum(sum(product(form[0], TIME), product(form[1], EARLIER)), form[2]);
    });
    const moved = replacing((part): Expression | undefined => {
      const sample = this.earlierSample(part);
      if (sample) return this.variables.at(sample.of, tidy(moved(sample.time)), sample);
      return part === EARLIER ? time : undefined;
    });
    return tidy(moved(expression));
  }

  private reflectedLimit(limit: Expression): Expression {
    if (isOperation(limit) && limit.operator === 'min')
      return operation('max', ...limit.operands.map((one) => this.reflectedLimit(one)));
    return lagOf(limit) ?? difference(TIME, limit);
  }

  private convolution(one: Product, window?: readonly [number, number]): Expression {
    const { variables, place } = this;
    const [kernel, of] = [substitute(one.kernel, LAG, TIME), this.retimed(one.inner, TIME)];
    const [scale, power] = asPower(kernel, TIME) ?? [0, Infinity];
    if (!window && power + 1 <= MAX_POWER_ORDER)
      return product(scale * gamma(power + 1), variables.integral(of, power + 1, place.source));
    for (const [variable, other] of variables.integrals) {
      const isAlike = 'of' in other && isSame(other.kernel, kernel) && isSame(other.of, of);
      if (isAlike && other.window?.join() === window?.join()) return variable;
    }
    return variables.named(variables.integrals, 'integral', { ...place, kernel, of, window });
  }

  private general(expression: Expression, from: Expression, to: Expression): Expression {
    const { variables, place } = this;
    const factors = factorsOf(expression);
    const outer = factors.filter(({ value }) => this.separation.side(value) === 'outer');
    const inner = productOf(factors.filter((factor) => !outer.includes(factor)));
    if (partsOf([inner]).some((part) => variables.has(part) && !this.earlierSample(part))) {
      place.fail(
        'an unknown at t can stand in this integral only as a factor',
        'write it as a sum of terms f(y(t))*int(…)',
      );
    }
    const integrand = replacing((part) =>
      this.earlierSample(part) ? this.retimed(part, TIME) : undefined,
    )(inner);
    const integral = { ...place, integrand, from, to };
    return product(productOf(outer), variables.named(variables.integrals, 'integral', integral));
  }
}

/** `integrand` is real, with `EARLIER` for s. */
export function integralOf(
  integrand: Expression,
  from: Expression,
  to: Expression,
  variables: Variables,
  place: Place,
): Expression {
  return integrand === 0 ? 0 : new IntegralReader(variables, place).read(integrand, from, to);
}
