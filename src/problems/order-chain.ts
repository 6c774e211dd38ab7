// An equation of a high order, or with several derivatives, is a chain of equations of orders up to 1
// whose unknowns are the derivatives of y (Diethelm, The Analysis of Fractional Differential
// Equations, chapter 8).

/**
 * The orders at which the chain stops, rising: 0, the given ones, and every whole order between them,
 * since the initial values enter there. So [2.5, -0.5] gives -0.5, 0, 1, 2, 2.5. Link k is
 * D^(stop[k + 1] - stop[k]) z_k = z_(k + 1), where z_k = D^stop[k] y starts at 0 unless its order is whole.
 */
export function chainOrders(orders: readonly number[]): number[] {
  const stops = new Set([0, ...orders]);
  const [lowest, highest] = [Math.min(...stops), Math.max(...stops)];
  for (let whole = Math.ceil(lowest); whole < highest; whole++) stops.add(whole);
  return [...stops].sort((a, b) => a - b);
}
