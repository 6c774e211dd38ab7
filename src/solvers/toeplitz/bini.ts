import { singularCirculant, type Engine } from '../../engines/engine.js';
import { oneNorm } from '../../engines/levels.js';

/**
 * Bini's method: with ε^n in its corner the matrix is a scaled circulant, which two transforms
 * invert. The modified method first pads the column to 2n, which squares the corner's error.
 * `corner` is ε^n. Undoing the scaling multiplies round-off by 1/ε^n, so the default balances the two.
 */
export async function bini<V, K, R>(
  engine: Engine<V, K, R>,
  column: V,
  modified: boolean,
  corner?: number,
): Promise<V> {
  const length = engine.length(column);
  const rate = Math.log(corner ?? engine.roundoff ** (modified ? 1 / 3 : 1 / 2)) / length;
  const scaled = await engine.scaleByPowers(column, rate);
  const circulant = engine.pad(scaled, modified ? 2 * length : length);
  engine.release(scaled);
  const whole = await engine.invertCirculant(circulant);
  const [sizes, gains] = await Promise.all([
    engine.levelPeaks(circulant),
    engine.levelPeaks(whole),
  ]);
  // An eigenvalue that should be zero comes out as round-off.
  if (!sizes.every((peaks, row) => oneNorm(peaks) * oneNorm(gains[row]) * engine.roundoff < 0.1))
    throw singularCirculant();
  const leading = engine.leading(whole, length);
  const inverse = await engine.scaleByPowers(leading, -rate);
  engine.release(circulant, whole, leading);
  return inverse;
}
