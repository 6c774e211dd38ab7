import type { Expression, LinearSystem } from './system.js';

function shapeOf({ known, unknown, products = [] }: Expression): string {
  const own = `${known ? 'k' : ''}${unknown === undefined ? '' : 'y'}`;
  return `${own}(${products.map(({ operand }) => shapeOf(operand)).join()})`;
}

/**
 * Hands `solve` the systems in groups whose residuals have one shape, as the rows of an engine
 * must: an order above 1 nests one more sum. `from` and `to` are a group's share of the work.
 */
export async function inAlikeGroups<Result>(
  systems: readonly LinearSystem[],
  solve: (group: LinearSystem[], from: number, to: number) => Promise<Result[]>,
): Promise<Result[]> {
  const shapes = systems.map(({ residual }) => shapeOf(residual));
  const results = new Array<Result>(systems.length);
  let done = 0;
  for (const shape of new Set(shapes)) {
    const rows = [...shapes.keys()].filter((row) => shapes[row] === shape);
    const group = rows.map((row) => systems[row]);
    const solved = await solve(group, done / shapes.length, (done += rows.length) / shapes.length);
    rows.forEach((row, index) => (results[row] = solved[index]));
  }
  return results;
}
