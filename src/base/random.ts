/** Repeatable numbers in [0, 1) with 52 random bits, from a Weyl sequence through an integer hash. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x2545f491);
  const next = (): number => {
    state = (state + 0x9e3779b9) | 0;
    let hash = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    return (hash ^ (hash >>> 16)) >>> 6;
  };
  return () => (next() + next() / 2 ** 26) / 2 ** 26;
}
