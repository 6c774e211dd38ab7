/** Cuts a list into runs whose summed sizes stay within `capacities`. An item too large stands alone. */
export function packInOrder<Item>(
  items: readonly Item[],
  sizesOf: (item: Item) => readonly number[],
  capacities: readonly number[],
): Item[][] {
  const runs: Item[][] = [];
  let used = capacities.map(() => Infinity);
  for (const item of items) {
    const sizes = sizesOf(item);
    if (sizes.some((size, i) => used[i] + size > capacities[i])) {
      runs.push([]);
      used = capacities.map(() => 0);
    }
    runs[runs.length - 1].push(item);
    used = used.map((sum, i) => sum + sizes[i]);
  }
  return runs;
}
