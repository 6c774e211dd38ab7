// Starts and walls, from statements such as u(x, 0) = sin(x) and u_x(1, t) = -2*u(1, t).
import { noted, set } from '../../base/cures.js';
import { shown } from '../../base/validate.js';
import { difference, product, quotient } from '../../formula/algebra.js';
import { substitute, TIME, type Expression, type Variable } from '../../formula/expression.js';
import { failAt } from '../../formula/interpret.js';
import type { Fail } from '../../formula/syntax.js';
import { variablesWithin, type Coordinate, type Wall } from '../../problems/field.js';
import type { Call, Equation } from '../equation-syntax.js';
import { constantForm } from '../linear-form.js';
import type { FieldReader } from './reader.js';
import type { FieldStatements } from './statements.js';

/** A wall may be written with this share of the axis off, as 3.1415927 for pi. */
const NEAR_WALL = 1e-7;

/** Where a condition holds. The start has the axis of the time, which comes after the coordinates. */
export interface Site {
  readonly unknown: string;
  readonly axis: number;
  readonly side: number;
}

export interface StatedWall extends Site, Wall {
  /** 2 for u_xx = 0 and 3 for u_xxx = 0, which only restate what an equation of fourth order implies. */
  readonly higher?: number;
  readonly fail: Fail;
}

export interface StatedStart {
  /** u or u_t. */
  readonly key: string;
  readonly value: Expression;
  readonly isNoisy: boolean;
  readonly fail: Fail;
}

export class Conditions {
  readonly walls: StatedWall[] = [];
  readonly starts: StatedStart[] = [];

  constructor(
    private readonly statements: FieldStatements,
    private readonly reader: FieldReader,
    private readonly coordinates: readonly Coordinate[],
    private readonly random: () => number,
  ) {
    for (const statement of statements.conditions) this.add(statement);
  }

  private add({ source, left, right }: Equation): void {
    const { reader, coordinates } = this;
    const fail = failAt(source, left.at);
    /** The unknown at the site, and its derivatives across it. */
    const atSite = [0, 1, 2, 3].map((order): Variable => ({ name: 'at the site', order }));
    const sites: Site[] = [];
    let isNoisy = false;
    const [a, b] = [left, right].map((side) =>
      reader.read(side, source, (node, failHere) => {
        if (node.type !== 'CallExpression') return undefined;
        if (node.name === 'noise' && node.arguments.length === 0) {
          isNoisy = true;
          return {
            operator: '',
            apply: () => 2 * this.random() - 1,
            operands: [coordinates[0]],
            known: false,
          };
        }
        if (!this.statements.isUnknownAtPoint(node)) return undefined;
        const { site, order } = this.siteOf(
          node,
          (argument) => reader.read(argument, source),
          failHere,
        );
        sites.push(site);
        return atSite[order];
      }),
    );
    const [site] = sites;
    if (sites.some((other) => JSON.stringify(other) !== JSON.stringify(site)))
      fail(
        'a condition holds one unknown at one wall, or at the start',
        noted(set('boundary', 'periodic'), ' in its place, for ends that are joined'),
      );
    const form = constantForm(difference(a, b), (variable) => atSite.includes(variable));
    if (
      !form ||
      form.terms.size === 0 ||
      variablesWithin(form.rest).some((variable) => !coordinates.includes(variable as Coordinate))
    )
      return fail(
        `a condition is linear in ${site.unknown} and its slope there, with constant coefficients and no other unknown`,
      );
    const [value, slope] = atSite.map((variable) => form.terms.get(variable) ?? 0);
    const highest = Math.max(...[...form.terms.keys()].map(({ order }) => order));
    const data = quotient(product(-1, form.rest), form.terms.get(atSite[highest]) as number);
    if (site.axis === coordinates.length) {
      if (form.terms.size > 1 || highest > 1)
        fail(`a start gives ${site.unknown} or ${site.unknown}_t`);
      const key = site.unknown + (highest ? '_t' : '');
      this.starts.push({ key, value: substitute(data, TIME, 0), isNoisy, fail });
      return;
    }
    if (isNoisy) fail('noise() may stand only in a start');
    const coordinate = coordinates[site.axis];
    const onWall = substitute(data, coordinate, site.side ? coordinate.to : coordinate.from);
    if (highest > 1 && (form.terms.size > 1 || onWall !== 0))
      fail('a wall takes a value or a slope');
    if (value * slope * (site.side ? 1 : -1) < 0)
      fail(
        'this wall feeds the field in proportion to its value, which is not supported',
        'check the sign, so that a larger value flows out faster',
      );
    const weights = slope ? { value: value / slope + 0, slope: 1 } : { value: 1, slope: 0 };
    this.walls.push({
      ...site,
      ...weights,
      data: onWall,
      ...(highest > 1 && { higher: highest }),
      fail,
    });
  }

  private siteOf(
    call: Call,
    read: (argument: Call['arguments'][number]) => Expression,
    fail: Fail,
  ): { site: Site; order: number } {
    const names = this.coordinates.map(({ name }) => name);
    const { base: unknown, letters } = this.statements.subscripted(call.name);
    const axis = this.statements.fixedAxis(call);
    const forms = `write ${unknown}(${names.join(', ')}, 0) for the start, and ${unknown}(${[shown(this.coordinates[0].from), ...names.slice(1)].join(', ')}, t) for a wall`;
    if (axis < 0)
      fail(`${unknown} takes its coordinates and then the time, with one of them fixed`, forms);
    const across = names[axis] ?? 't';
    const order = letters.length + (call.primes ?? 0);
    if (order > 3 || [...letters].some((letter) => letter !== across))
      fail(`a condition at a fixed ${across} gives ${unknown} or ${unknown}_${across}`);
    const place = read(call.arguments[axis]);
    if (axis === names.length) {
      if (place !== 0) fail('a start is at t = 0, and a field takes no delay', forms);
      return { site: { unknown, axis, side: 0 }, order };
    }
    const { from, to } = this.coordinates[axis];
    const side = [from, to].findIndex(
      (end) => typeof place === 'number' && Math.abs(place - end) <= NEAR_WALL * (to - from),
    );
    if (side < 0) fail(`the walls are at ${across} = ${from} and ${across} = ${to}`);
    return { site: { unknown, axis, side }, order };
  }
}
