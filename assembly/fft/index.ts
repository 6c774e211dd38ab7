export {
  descend,
  enter,
  enterReal,
  leave,
  leaveImaginary,
  leaveReal,
  merge,
  split,
} from './passes';
export { evaluate } from './evaluate';
export { addScaled, chirp, peak, reciprocate, scaleBy, sumTerms, timesConjugate } from './vectors';

/** The first byte after the tables. The caller manages all memory from here on. */
export function heapStart(): usize {
  return __heap_base;
}
