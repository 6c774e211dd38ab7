// Runs Vitest with the given arguments, on SwiftShader where it is bundled and else on the machine's adapter.
// TEST_ADAPTER=llvmpipe or lavapipe picks Mesa's software adapter for OpenGL or Vulkan, and
// TEST_ADAPTER=system the machine's own. Dawn refuses Debian 12's lavapipe, so that is for Deno's tests.
import { fileURLToPath } from 'node:url';
import { LAVAPIPE_DRIVER, runWith, softwareGpuEnvironment } from './software-gpu.mjs';

const ADAPTERS = {
  swiftshader: softwareGpuEnvironment,
  llvmpipe: () => ({
    VOLTERRA_QTT_DAWN: 'backend=opengles',
    EGL_PLATFORM: 'surfaceless',
    LIBGL_ALWAYS_SOFTWARE: '1',
  }),
  lavapipe: () => ({ VK_ICD_FILENAMES: LAVAPIPE_DRIVER }),
  system: () => ({}),
};

/** Suites that start another runtime or install the package. `.ci/run` names them; plain `npm test` stays quick. */
const SLOW_SUITES = ['gpu/chromium', 'gpu/deno', 'demo/page', 'demo/page-gpu', 'release/install'];

const adapter = process.env.TEST_ADAPTER ?? 'swiftshader';
if (!Object.hasOwn(ADAPTERS, adapter)) {
  console.error(`TEST_ADAPTER must be one of ${Object.keys(ADAPTERS).join(', ')}; got ${adapter}`);
  process.exit(2);
}
const vitest = fileURLToPath(new URL('../node_modules/vitest/vitest.mjs', import.meta.url));
const args = [vitest, 'run', ...process.argv.slice(2)];
if (process.argv.length === 2 && !process.env.ALL_CASES) {
  console.log(`Left to .ci/run and ALL_CASES=1: ${SLOW_SUITES.join(', ')}`);
  args.push(...SLOW_SUITES.map((suite) => `--exclude=test/${suite}.test.js`));
}
process.exitCode = runWith(ADAPTERS[adapter](), process.execPath, args);
