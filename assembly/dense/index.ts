// Small dense algebra for tensor trains. Matrices are row-major; pointers and strides are in bytes.
export { product } from './product';
export { sparseProduct } from './sparse-product';
export { skeleton } from './skeleton';
export { factorRows, rotateRows } from './orthogonal';
export { gatherColumns, mixColumns, roundoffSizes } from './sketch';

export function scratchStart(): usize {
  return (__heap_base + 63) & ~63;
}
