import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import './kernels.mjs';

const common = { bundle: true, format: 'esm', target: 'es2022', logLevel: 'warning' };
const library = {
  ...common,
  entryPoints: ['src/index.ts'],
  minifyWhitespace: true,
  minifySyntax: true,
  banner: { js: '/*! volterra-qtt, MIT. Bundles gamma from @stdlib, Apache-2.0: see NOTICE. */' },
};

/** Redirects the imports that match `filter`. */
const redirect = (filter, target) => ({
  name: 'redirect',
  setup: (bundler) => bundler.onResolve({ filter }, () => target),
});

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json'], {
  stdio: 'inherit',
});
await build({ ...library, platform: 'node', external: ['webgpu'], outfile: 'dist/node.js' });
await build({
  ...library,
  platform: 'browser',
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
