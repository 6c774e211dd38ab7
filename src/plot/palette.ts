/** After Okabe and Ito's palette for colour-blind readers, with a darker yellow. */
export const PALETTE: readonly string[] =
  /* @__PURE__ */ '#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #222222 #8c7a00'.split(' ');

/** The place in the palette of each engine, and of each peer, in every figure and in the demo. */
export const COLOURS = {
  'cpu-qtt': 0,
  'cpu-full': 1,
  'gpu-full': 2,
  'gpu-qtt': 5,
  adaptive: 3,
  'gpu-single': 4,
  peer: 6,
  'second-peer': 7,
} as const;
