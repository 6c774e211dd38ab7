import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { minify } from 'terser';
import { bundleLibrary } from './bundle.mjs';
import { publicDeclarations } from './declarations.mjs';
import './kernels.mjs';

const common = { bundle: true, format: 'esm', target: 'es2022', logLevel: 'warning' };
const BANNER =
  '/*! volterra-qtt, MIT. Bundles parts of stdlib, jsep and AssemblyScript: see NOTICE. */';

/** Redirects the imports that match `filter`. */
const redirect = (filter, target) => ({
  name: 'redirect',
  setup: (bundler) => bundler.onResolve({ filter }, () => target),
});

const declarations = publicDeclarations();
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
writeFileSync('dist/index.d.ts', declarations);
const forNode = await bundleLibrary({ ...common, platform: 'node', external: ['webgpu'] });
writeFileSync('dist/node.js', `${BANNER}\n${forNode}`);
const forBrowsers = await bundleLibrary({
  ...common,
  platform: 'browser',
  plugins: [
    redirect(/platform-node\.js$/, {
      path: `${process.cwd()}/src/engines/gpu/platform-browser.ts`,
    }),
  ],
});
// Unlike esbuild, terser keeps the marks of pure values. Inlining would lose them, and slow hot loops.
const { code } = await minify(forBrowsers, {
  module: true,
  ecma: 2020,
  compress: { inline: false, reduce_funcs: false, reduce_vars: false },
  keep_classnames: /^_?(Gpu|Qtt|Solution|\w+Error)$/,
  format: { preamble: BANNER, preserve_annotations: true, comments: false },
});
writeFileSync('dist/browser.js', code);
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
