// Functions that are known before t = 0, cut into pieces on which they are smooth.
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { piecesAndCorners } from './echoes.js';

export interface BeforeStart {
  /** Writes the functions at a time before 0. */
  readonly read: (t: number, out: Float64Array) => Float64Array;
  /** The edges of the pieces, ascending to 0. */
  readonly edges: readonly number[];
  /** The times at which a function jumps or kinks. */
  readonly corners: readonly number[];
}

/** So many samples find a pulse as narrow as 1 / 4,000 of the range. */
const SAMPLES = 2 ** 12;

/** The pieces of all of `varying` together, back to the time -reach. */
export function piecesBeforeStart(
  varying: readonly ((t: number) => number)[],
  reach: number,
): Omit<BeforeStart, 'read'> {
  const found = (reach > 0 ? varying : []).map((f) =>
    piecesAndCorners((lag) => f(-lag), reach, SAMPLES),
  );
  const pieces = found.flatMap((own) => own.pieces);
  if (pieces.some(({ rough }) => rough)) {
    throw new VolterraError(
      'NOT_CONVERGED',
      'past is noisy, or jumps or swings thousands of times',
      {
        option: 'past',
        cures: [advise('smooth it')],
      },
    );
  }
  const lags = new Set([0, reach, ...pieces.map(({ to }) => to)]);
  return {
    edges: [...lags].map((lag) => -lag).sort((a, b) => a - b),
    corners: [...new Set(found.flatMap((own) => own.corners))].map((lag) => -lag),
  };
}
