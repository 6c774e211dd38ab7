// The sources that tests import, as plain modules which Node loads itself. Vitest would transform
// hundreds of files for each test file, and its imports are getters, which slow every hot loop.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { build } from 'esbuild';

const SOURCE_IMPORT = /^(\.\.\/)+(src|bench|demo|paper)\/.*\.[jt]s$/;

/** Builds them, and gives the Vite plugin that leads the tests' imports there. */
export async function prebuiltSources(root) {
  const outdir = join(root, '.cache/test-modules');
  const sourceOf = (specifier, importer) => {
    if (specifier === 'volterra-qtt') return join(root, 'src/index.ts');
    if (SOURCE_IMPORT.test(specifier))
      return resolve(dirname(importer), specifier).replace(/js$/, 'ts');
  };
  const entryPoints = readdirSync(join(root, 'test'), { recursive: true })
    .filter((file) => file.endsWith('.js'))
    .map((file) => join(root, 'test', file))
    .flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].flatMap(
        ([, specifier]) => sourceOf(specifier, file) ?? [],
      ),
    );
  rmSync(outdir, { recursive: true, force: true });
  await build({
    entryPoints: [...new Set(entryPoints)],
    outbase: root,
    outdir,
    bundle: true,
    // Shared chunks, so that every entry point sees the same classes and state.
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'es2022',
    packages: 'external',
    alias: { 'volterra-qtt': join(root, 'src/index.ts') },
    logLevel: 'error',
  });
  return {
    name: 'prebuilt sources',
    enforce: 'pre',
    resolveId(specifier, importer) {
      const source = importer && sourceOf(specifier, importer);
      return source && join(outdir, relative(root, source)).replace(/ts$/, 'js');
    },
  };
}
