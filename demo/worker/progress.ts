import type { Report } from '../../bench/run.js';
import type { Diagram } from './diagram.js';
import type { Frame } from './field.js';

/** What a job tells while it runs: its share done, and perhaps a part of its result. */
export interface Progress {
  readonly fraction: number;
  readonly report?: Report;
  readonly frame?: Frame;
  readonly diagram?: Diagram;
}
