/** From `first` to `last`, both included. */
export function range(first: number, last: number, stride = 1): number[] {
  return Array.from({ length: (last - first) / stride + 1 }, (_, k) => first + k * stride);
}
