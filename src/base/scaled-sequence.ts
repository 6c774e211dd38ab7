import type { Sequence } from './sequence.js';

/** Entry j is that of `unscaled`, which has an expansion, times e^(rate · j). A GPU loads it in those two steps. */
export interface ScaledSequence extends Sequence {
  readonly unscaled?: Sequence;
  readonly rate?: number;
}
