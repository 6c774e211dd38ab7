import type { Sequence } from './sequence.js';

/** Entry j is that of `unscaled` times e^(rate · j). A GPU may load it in those two steps. */
export interface ScaledSequence extends Sequence {
  readonly unscaled?: Sequence;
  readonly rate?: number;
}
