// Bundles GPU suites for a runtime that has its own WebGPU and no Vitest.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const FIXTURES = ['discrete-solutions', 'exact-solutions'];

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

const withoutNode = {
  name: 'without-node',
  setup(bundler) {
    const redirect = (filter, to) => bundler.onResolve({ filter }, () => ({ path: path(to) }));
    redirect(/^vitest$/, 'gpu-vitest-shim.js');
    redirect(/^volterra-qtt$/, '../../src/index.ts');
    redirect(/platform-node\.js$/, '../../src/engines/gpu/platform-browser.ts');
    const files = FIXTURES.map((name) => [
      `${name}.json`,
      readFileSync(path(`../fixtures/${name}.json`), 'utf8'),
    ]);
    bundler.onResolve({ filter: /^node:fs$/ }, () => ({ path: 'fs', namespace: 'fixtures' }));
    bundler.onLoad({ filter: /^fs$/, namespace: 'fixtures' }, () => ({
      contents: `const files = new Map(${JSON.stringify(files)});
        export const readFileSync = (url) => files.get(url.pathname.split('/').pop());`,
    }));
  },
};

/** Writes a module that exports `tests`, a map from each test's name to its body. */
export async function bundleSuites(suites, outfile) {
  const contents = [
    `import fc from 'fast-check';`,
    ...suites.map((name) => `import './${name}.test.js';`),
    `export { tests } from 'vitest';`,
    `fc.configureGlobal({ seed: 2012, numRuns: 25 });`,
  ].join('\n');
  await build({
    stdin: { contents, resolveDir: path('../gpu') },
    bundle: true,
    format: 'esm',
    // The package declares that its files have no side effects, but a suite has nothing else.
    ignoreAnnotations: true,
    plugins: [withoutNode],
    outfile,
  });
}
