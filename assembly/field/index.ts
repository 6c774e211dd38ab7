export { mapLines } from './lines';
export { combine, solveModes } from './layers';
export { addScaled, difference, dot, product, quotient, range, sum } from './vectors';

/** The first byte after the tables. The caller manages all memory from here on. */
export function heapStart(): usize {
  return __heap_base;
}
