import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from './support.js';

async function bundled(name, file, minify = false) {
  const contents = `export { ${name} } from ${JSON.stringify(join(ROOT, 'dist', file))};`;
  const options = { bundle: true, format: 'esm', platform: 'node', external: ['webgpu'] };
  const { outputFiles } = await build({
    ...options,
    stdin: { contents, resolveDir: ROOT },
    minify,
    write: false,
  });
  return outputFiles[0].text;
}

test('a page that imports solve gets under 130 kB gzipped', async () => {
  expect(gzipSync(await bundled('solve', 'browser.js', true)).length).toBeLessThan(130_000);
});

/** Text that only the named function's code holds. */
const MARKS = { parseFormula: 'Unclosed ', solveEquations: 'at character', fit: 'standard error' };

test.each(['browser.js', 'node.js'])(
  'a solve from %s pulls in neither the parser nor the fit',
  async (file) => {
    const solvers = await bundled('solve, solveMultiTerm, solveVolterra, solveNonlinear', file);
    for (const [name, mark] of Object.entries(MARKS)) {
      expect((await bundled(name, file)).includes(mark), name).toBe(true);
      expect(solvers.includes(mark), name).toBe(false);
    }
  },
);
