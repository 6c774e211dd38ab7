import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { publicDeclarations } from './declarations.mjs';
import './kernels.mjs';

const common = { bundle: true, format: 'esm', target: 'es2022', logLevel: 'warning' };
const library = {
  ...common,
  entryPoints: ['src/index.ts'],
  minifySyntax: true,
  banner: {
    js: '/*! volterra-qtt, MIT. Bundles parts of stdlib, jsep and AssemblyScript: see NOTICE. */',
  },
};

/** Redirects the imports that match `filter`. */
const redirect = (filter, target) => ({
  name: 'redirect',
  setup: (bundler) => bundler.onResolve({ filter }, () => target),
});

const declarations = publicDeclarations();
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
writeFileSync('dist/index.d.ts', declarations);
await build({ ...library, platform: 'node', external: ['webgpu'], outfile: 'dist/node.js' });
await build({
  ...library,
  platform: 'browser',
  minifyWhitespace: true,
  plugins: [
    redirect(/platform-node\.js$/, { path: `${process.cwd()}/src/gpu/platform-browser.ts` }),
  ],
  outfile: 'dist/browser.js',
});
await build({
  ...common,
  entryPoints: ['src/cli/main.ts'],
  platform: 'node',
  packages: 'external',
  plugins: [redirect(/^volterra-qtt$/, { path: './node.js', external: true })],
  banner: { js: '#!/usr/bin/env node' },
  outfile: 'dist/cli.js',
});
chmodSync('dist/cli.js', 0o755);
