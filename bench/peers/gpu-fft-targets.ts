// Apart from jax.ts, so that Node can name these rows without loading jax-js.
export const GPU_FFT_TARGETS = [
  { name: 'gpu-fft-f32-20', unit: '× jax-js', limit: 0.3, precision: 'single', n: 2 ** 20 },
  { name: 'gpu-fft-double-20', unit: '× jax-js', limit: 0.6, precision: 'double', n: 2 ** 20 },
] as const;
