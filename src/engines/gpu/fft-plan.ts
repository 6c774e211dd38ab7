// Splits transforms into passes. Pure: it needs no device.
import { floorPowerOfTwo, workgroupThreads, type GpuLimits } from './limits.js';
import { WORDS, type Precision } from './numbers.js';

export interface Target {
  readonly software: boolean;
  readonly precision: Precision;
  readonly limits: GpuLimits;
}

/** One trip of all points through device memory. */
export interface Pass {
  readonly kernel: 'fft-registers' | 'fft-tiles';
  /** A pass in both directions has the spectrum product, or the reciprocal, in its middle. */
  readonly forward: boolean;
  readonly backward: boolean;
  /** It takes `passBits` levels after the first `doneBits`. */
  readonly doneBits: number;
  readonly passBits: number;
  /** A thread holds 2^radixBits points. */
  readonly radixBits: number;
  readonly threads: number;
}

const REGISTER_RADIX_BITS = { double: 2, single: 3 };
/** From 2^20 points on, passes take twice the radix. That runs faster, but takes three times as long to compile. */
const LONG_BITS = 20;
const TILE_RADIX_BITS = 3;
/** 128 threads, which compatibility mode allows too, and 16 KiB in double-single. */
const MAX_TILE_THREADS = 128;
/** A tile of a long transform spans at least 4 columns, so that it moves whole memory segments. */
const TILE_COLUMN_BITS = 2;

/** Zero where tiles would take no more levels a pass than registers do. */
function tileBitsFor({ software, precision, limits }: Target): number {
  const points = Math.min(
    floorPowerOfTwo(limits.maxComputeWorkgroupStorageSize / (8 * WORDS[precision])),
    workgroupThreads(limits, MAX_TILE_THREADS) * 2 ** TILE_RADIX_BITS,
  );
  const bits = Math.log2(points);
  return software || bits - TILE_COLUMN_BITS <= REGISTER_RADIX_BITS[precision] ? 0 : bits;
}

/**
 * The passes of a forward transform of 2^bits points, from natural order to natural order. One that
 * runs `alone` compiles a third of the pipelines of a convolution, and can afford twice the radix.
 */
export function planTransform(bits: number, target: Target, alone = false): Pass[] {
  const tileBits = tileBitsFor(target);
  const tiled = tileBits > 0;
  const inRegisters =
    REGISTER_RADIX_BITS[target.precision] + (bits < LONG_BITS ? 0 : alone ? 2 : 1);
  const most = tiled ? tileBits - TILE_COLUMN_BITS : inRegisters;
  const passes: Pass[] = [];
  let doneBits = 0;
  for (let left = bits <= tileBits ? 1 : Math.ceil(bits / most); left > 0; left--) {
    const rest = bits - doneBits;
    // In registers each radix needs a pipeline of its own, so all passes but the first take the full radix.
    const passBits = tiled ? Math.floor(rest / left) : rest - (left - 1) * most;
    passes.push({
      kernel: tiled ? 'fft-tiles' : 'fft-registers',
      forward: true,
      backward: false,
      doneBits,
      passBits,
      radixBits: tiled ? TILE_RADIX_BITS : passBits,
      threads: tiled ? 2 ** (tileBits - TILE_RADIX_BITS) : workgroupThreads(target.limits),
    });
    doneBits += passBits;
  }
  return passes;
}

/** The passes of a forward and a backward transform. The last forward pass and the first backward one are fused. */
export function roundTripOf(there: readonly Pass[]): Pass[] {
  const back = there.map((pass) => ({ ...pass, forward: false, backward: true })).reverse();
  return [...there.slice(0, -1), { ...back[0], forward: true }, ...back.slice(1)];
}

export function planRoundTrip(bits: number, target: Target): Pass[] {
  return roundTripOf(planTransform(bits, target));
}

/**
 * A short transform that runs the same pipelines, forward and in a round trip: those of a first
 * pass, a middle one and a last one. A tile gets two stages, so that its workgroup barriers are exercised.
 */
export function smallestPlanLike(passes: readonly Pass[]): Pass[] {
  let doneBits = 0;
  return passes.slice(0, 3).map((pass) => {
    const passBits = pass.kernel === 'fft-tiles' ? TILE_RADIX_BITS + 1 : pass.passBits;
    doneBits += passBits;
    return { ...pass, doneBits: doneBits - passBits, passBits };
  });
}
