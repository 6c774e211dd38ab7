// Redraws the paper's figures with the built package, which is left out of this bundle.
import { build } from 'esbuild';

await build({
  entryPoints: ['paper/main.ts'],
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'es2022',
  external: ['volterra-qtt'],
  logLevel: 'warning',
  outfile: '.cache/paper/main.mjs',
});
await import('../.cache/paper/main.mjs');
