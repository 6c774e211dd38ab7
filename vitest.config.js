import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { prebuiltSources } from './scripts/test-modules.mjs';

const pathOf = (file) => fileURLToPath(new URL(file, import.meta.url));

/** Imports whose classes and state must be the same ones that the public functions use. */
const INTERNALS =
  /'(\.\.\/)+(src\/(?!math\/(gamma|gauss|mittag|trapezoid)|base\/random)|bench|demo|support\/gpu\.js)/;

const files = readdirSync(pathOf('test'), { recursive: true })
  .filter((file) => file.endsWith('.test.js'))
  .map((file) => `test/${file.replaceAll('\\', '/')}`);
const needsSource = (file) => INTERNALS.test(readFileSync(pathOf(file), 'utf8'));

export default defineConfig({
  test: {
    setupFiles: ['test/support/seed.js'],
    // Dawn is a native addon, which is not safe in worker threads.
    pool: 'forks',
    maxWorkers: 2,
    testTimeout: 180_000,
    hookTimeout: 180_000,
    server: { deps: { external: [/[\\/](dist|test-modules)[\\/]/] } },
    projects: [
      {
        extends: true,
        plugins: [await prebuiltSources(pathOf('.'))],
        test: { name: 'source', include: files.filter(needsSource) },
      },
      // Tests of the public interface run on the bundle that users get.
      {
        extends: true,
        resolve: { alias: { 'volterra-qtt': pathOf('dist/node.js') } },
        test: { name: 'bundle', include: files.filter((file) => !needsSource(file)) },
      },
    ],
  },
});
