// Runs the GPU suites on a second implementation of WebGPU: Deno's wgpu, with the compiler naga.
// It takes lavapipe where that is installed, since lavapipe recompiles pipelines with the values of
// their uniforms. TEST_ADAPTER=lavapipe and ALL_CASES=1 run every test, and not only a few.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { LAVAPIPE_DRIVER } from '../../scripts/software-gpu.mjs';
import { bundleSuites } from '../support/gpu-bundle.js';
import { unavailable } from '../support/gpu-skip.js';

const SUITES = [
  'formulas',
  'sweep',
  'field',
  'field-kernels',
  'fft',
  'engine',
  'contractor',
  'solve',
  'buffer',
  'qtt',
];
const onLavapipe = existsSync(LAVAPIPE_DRIVER) && process.env.TEST_ADAPTER !== 'system';
// Under Deno, SwiftShader takes seconds to compile each kernel of the hardware plan.
const FEW = RegExp(
  `^(products in double .* ${onLavapipe ? 'hardware' : 'software'}|a field in a box|modes that ring|a buffer holds|sketches of any kinds)`,
);
const all = process.env.TEST_ADAPTER === 'lavapipe' || process.env.ALL_CASES;

const RUNNER = `import { tests } from './suites.js';
  const outcomes = {};
  for (const [name, body] of (await navigator.gpu.requestAdapter()) ? tests : []) {
    if (!${all ? /./ : FEW}.test(name)) continue;
    outcomes[name] = await body().then(() => 'passed', (error) => error.stack);
  }
  Deno.writeTextFileSync('outcomes.json', JSON.stringify(outcomes));`;

const require = createRequire(import.meta.url);

async function runInDeno(folder) {
  await bundleSuites(SUITES, join(folder, 'suites.js'));
  writeFileSync(join(folder, 'run.js'), RUNNER);
  const flags = ['--no-config', '--unstable-webgpu', '--allow-env', '--allow-write=.'];
  const { status, stderr } = spawnSync(
    process.execPath,
    [require.resolve('deno/bin.cjs'), 'run', ...flags, 'run.js'],
    {
      cwd: folder,
      encoding: 'utf8',
      env: {
        ...process.env,
        ...(onLavapipe && { VK_ICD_FILENAMES: LAVAPIPE_DRIVER }),
        DENO_DIR: folder,
        DENO_NO_UPDATE_CHECK: '1',
      },
      timeout: 900_000,
    },
  );
  if (status !== 0) throw new Error(`Deno ended with status ${status}: ${stderr}`);
  return Object.entries(require(join(folder, 'outcomes.json')));
}

const folder = mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
const outcomes = await runInDeno(folder).finally(() => rmSync(folder, { recursive: true }));

if (outcomes.length === 0) unavailable('the GPU suites under Deno', 'Deno has no WebGPU adapter');
else test('Deno ran the suites', () => expect(outcomes.length).toBeGreaterThan(all ? 40 : 2));
for (const [name, outcome] of outcomes) test(name, () => expect(outcome).toBe('passed'));
