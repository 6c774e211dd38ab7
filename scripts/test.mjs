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

/** Plain `npm test` leaves these out to stay under five minutes. `--slow` runs just them. */
const SLOW_SUITES = [
  'bench/bench',
  'cli/table-commands',
  'demo/page',
  'demo/page-gpu',
  'gpu/chromium',
  'gpu/deno',
  'gpu/faults',
  'gpu/field-devices',
  'gpu/qtt',
  'release/docs',
  'release/install',
  'toeplitz/toeplitz',
].map((suite) => `test/${suite}.test.js`);

const adapter = process.env.TEST_ADAPTER ?? 'swiftshader';
if (!Object.hasOwn(ADAPTERS, adapter)) {
  console.error(`TEST_ADAPTER must be one of ${Object.keys(ADAPTERS).join(', ')}; got ${adapter}`);
  process.exit(2);
}
const vitest = fileURLToPath(new URL('../node_modules/vitest/vitest.mjs', import.meta.url));
const given = process.argv.slice(2).flatMap((word) => (word === '--slow' ? SLOW_SUITES : word));
const args = [vitest, 'run', ...given];
if (given.length === 0 && !process.env.ALL_CASES) {
  console.log(`${SLOW_SUITES.length} slow suites are left to \`npm test -- --slow\`.`);
  args.push(...SLOW_SUITES.map((file) => `--exclude=${file}`));
}
process.exitCode = runWith(ADAPTERS[adapter](), process.execPath, args);
