// Targets that are ratios to the FFTW program.
import { fftwTrial } from '../peers/inversion.js';
import { ratioOfWarm, warmUp, type Target } from '../targets.js';
import { bestOfFive, type Trial } from '../timing.js';
import { openFftw } from './fftw.js';

/** Slow work gets fewer than five runs a round, which can only count against us. */
const ROUND_MS = 1500;
/** Each round is already the best of five runs on both sides. Short ones are cheap, and more easily disturbed. */
const roundsAt = (bits: number): number => (bits < 20 ? 9 : 3);

const checked = new Map<number, Trial>();

/** The baseline at 2^bits. Its result is checked once. */
export async function baselineTrial(bits: number): Promise<Trial> {
  const trial = checked.get(bits) ?? (await fftwTrial(await openFftw(), 2 ** bits));
  checked.set(bits, trial);
  return trial;
}

export function againstFftw(
  name: string,
  limit: number | undefined,
  bits: number,
  ours: () => Promise<Trial>,
): Target {
  return {
    name,
    unit: `× FFTW at 2^${bits}`,
    limit,
    async measure() {
      const [baseline, trial] = [await baselineTrial(bits), await ours()];
      await warmUp(trial);
      return ratioOfWarm(bestOfFive(trial, ROUND_MS), baseline, roundsAt(bits));
    },
  };
}
