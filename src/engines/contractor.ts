/** One core of a train: entry (l, bit, r) is `data[(2 * l + bit) * right + r]`. */
export interface Core {
  readonly left: number;
  readonly right: number;
  readonly data: Float64Array;
}

/** Cores from the lowest bit to the highest. The outer bonds have size 1. */
export type Train = readonly Core[];

/**
 * A product of two trains with equally many cores, which is never formed.
 *
 * Element-wise, its core k at bit o is A_k[o] ⊗ B_k[o]. A convolution is binary addition: bits i
 * and j with carry c put A_k[i] ⊗ B_k[j] at bit (i + j + c) mod 2, with carry ⌊(i + j + c) / 2⌋.
 * The first carry is 0, and the last one is closed with `lastCarry`: [1, 0] is the causal product,
 * [0, 1] the upper half of the full one, and [1, 1] the circular one.
 */
export interface Product {
  readonly a: Train;
  readonly b: Train;
  /** Absent for the element-wise product. */
  readonly lastCarry?: readonly [number, number];
}

/**
 * A product with two test trains of d cores each. The first k cores of `left` give s_k test
 * vectors on the k low bits (s_0 = 1; its last core is not used). The cores of `right` from k on
 * give t_k test vectors on the remaining bits (t_d = 1; its first core is not used).
 */
export interface SketchJob extends Product {
  readonly left: Train;
  readonly right: Train;
}

/** Core contractions on a device. Calls that start in the same tick share dispatches and one read-back. */
export interface Contractor {
  readonly roundoff: number;
  /**
   * Core k of the result is s_k × 2 × t_(k+1): the product tested with `left` on the bits below k
   * and with `right` on the bits above k. The caller keeps all partial contractions within 2^±60.
   */
  sketch(job: SketchJob): Promise<Core[]>;
  /** All 2^d entries. Any scale of the cores will do. */
  expand(train: Train): Promise<Float64Array>;
  /** The entries at the given indices, which may pass 2^32. Any scale of the cores will do. */
  evaluate(train: Train, indices: readonly number[]): Promise<Float64Array>;
}
