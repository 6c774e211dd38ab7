// Writes the demo as a static folder: `node scripts/demo-build.mjs [FOLDER]`.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { writeDocs } from './demo-docs.mjs';

export async function buildDemo(outdir = 'demo-dist') {
  await build({
    entryPoints: {
      index: 'demo/index.html',
      style: 'demo/styles/main.css',
      docs: 'demo/styles/docs.css',
      main: 'demo/main.ts',
      worker: 'demo/worker/main.ts',
    },
    loader: { '.html': 'copy', '.wgsl': 'text' },
    // Without tsconfig.json's paths, 'volterra-qtt' is the built package, as users get it.
    tsconfigRaw: {},
    // The package declares that its files have no side effects, which is not so for the demo's.
    ignoreAnnotations: true,
    bundle: true,
    // The page and its worker share the library.
    splitting: true,
    chunkNames: 'shared',
    minify: true,
    format: 'esm',
    target: 'es2022',
    logLevel: 'warning',
    outdir,
  });
  writeDocs(outdir);
  return outdir;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log(`wrote ${await buildDemo(process.argv[2])}`);
}
