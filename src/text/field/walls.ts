// The walls of each unknown: those in the text, and `boundary` for the others.
import { advise, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { shown } from '../../base/validate.js';
import { warning, type Warning } from '../../base/warnings.js';
import type { Expression, Variable } from '../../formula/expression.js';
import {
  isSpatial,
  spatialOrder,
  variablesWithin,
  type Coordinate,
  type Wall,
  type Walls,
} from '../../problems/field.js';
import type { Boundary } from '../../problems/field-values.js';
import type { StatedWall } from './conditions.js';

export interface WallFacts {
  readonly coordinates: readonly Coordinate[];
  readonly boundaries: readonly (Boundary | undefined)[];
  readonly unknowns: readonly Variable[];
  readonly rates: readonly Expression[];
  readonly stated: readonly StatedWall[];
  readonly warnings: Warning[];
}

const PLAIN_WALLS = {
  zero: { value: 1, slope: 0, data: 0 },
  insulated: { value: 0, slope: 1, data: 0 },
};

const isPlain = ({ value, slope, data }: Wall): boolean => data === 0 && value * slope === 0;

function wallAt(facts: WallFacts, name: string, axis: number, side: number, order: number): Wall {
  const { coordinates, boundaries, stated } = facts;
  const here = stated.filter(
    (wall) => wall.unknown === name && wall.axis === axis && wall.side === side,
  );
  const [first, second] = here.filter(({ higher }) => !higher);
  second?.fail('this wall has a condition already, and takes only one');
  const boundary = boundaries[axis];
  const wall =
    first ?? (boundary === 'zero' || boundary === 'insulated' ? PLAIN_WALLS[boundary] : undefined);
  const { name: x, from, to } = coordinates[axis];
  if (!wall) {
    const end = shown(side ? to : from);
    const call = `${name}(${[...coordinates.map((one, k) => (k === axis ? end : one.name)), 't'].join(', ')})`;
    const conflict = boundary
      ? `, and ${x} cannot be periodic, since one of its walls has a condition`
      : '';
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `the wall ${x} = ${end} has no condition for ${name}${conflict}`,
      {
        option: 'boundary',
        cures: [advise(`write one such as ${call} = 0`), ...(boundary ? [] : [set('boundary')])],
      },
    );
  }
  const stray = here.find(({ higher }) => higher && (order < 4 || higher !== (wall.slope ? 3 : 2)));
  stray?.fail(
    `a wall takes a value or a slope; at fourth order a zero wall also has ${name}_${x}${x} = 0, and an insulated one ${name}_${x}${x}${x} = 0`,
  );
  return { value: wall.value, slope: wall.slope, data: wall.data };
}

export function wallsOf(facts: WallFacts, index: number): (Walls | undefined)[] {
  const { coordinates, unknowns, rates, stated, warnings } = facts;
  const { name } = unknowns[index];
  const hasPower = variablesWithin(...rates).some(
    (term) => isSpatial(term) && 'power' in term && term.wallsOf === index,
  );
  return coordinates.map(({ name: x, periodic }, axis) => {
    if (periodic) return undefined;
    const orders = rates.map((rate) => spatialOrder(rate, unknowns[index], axis));
    const order = Math.max(...orders);
    const own = stated.filter((wall) => wall.unknown === name && wall.axis === axis);
    if (order < 2 && orders[index] < 1) {
      if (own.length > 0)
        warnings.push(
          warning(
            'IGNORED_ARGUMENT',
            `the walls of ${name} along ${x} have no effect, since nothing carries ${name} along ${x}`,
          ),
        );
      return undefined;
    }
    if (order === 3 || order > 4) {
      throw new VolterraError(
        'INVALID_ARGUMENT',
        `between walls the order in space is 1, 2 or 4, but ${name} has the order ${order} along ${x}`,
        {
          cures: [set('boundary', 'periodic')],
        },
      );
    }
    const walls = [
      wallAt(facts, name, axis, 0, order),
      wallAt(facts, name, axis, 1, order),
    ] as const;
    if (hasPower || order === 4)
      own
        .find((wall) => !isPlain(wall))
        ?.fail(
          `${hasPower ? 'fraclap' : 'an equation of fourth order'} takes only walls that are periodic, zero or insulated`,
        );
    return walls;
  });
}
