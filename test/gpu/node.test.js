// What only a whole Node process, or the compiler, can show.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { afterAll, describe, expect, test } from 'vitest';
import { gpuTest } from '../support/gpu.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
afterAll(() => rmSync(folder, { recursive: true }));

const node = (args, env) =>
  spawnSync(process.execPath, args, { cwd: folder, env, encoding: 'utf8', timeout: 120_000 });

/** Runs a script outside the project, where the package webgpu is found only if `withDawn`. */
async function runScript(script, withDawn, env) {
  const path = withDawn ? pathToFileURL(join(ROOT, 'node_modules/webgpu/index.js')).href : 'webgpu';
  const dawn = (bundler) =>
    bundler.onResolve({ filter: /^webgpu$/ }, () => ({ path, external: true }));
  const contents = `import { openGpu, solve } from './src/index.ts';
    import { Task } from './src/base/task.ts';
    import { mayHaveHardware } from './src/engines/gpu/platform-node.ts';
    import { openSession } from './src/engines/gpu/session.ts';
    const problem = { alpha: 1, mass: 0, forcing: 2, y0: 1, tEnd: 1 };
    ${script}`;
  await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    format: 'esm',
    platform: 'node',
    plugins: [{ name: 'dawn', setup: dawn }],
    outfile: join(folder, 'script.mjs'),
  });
  return node(['script.mjs'], env);
}

gpuTest(
  'Node exits by itself with the shared device and a Gpu never destroyed, and Dawn prints nothing',
  async () => {
    const script = `globalThis.kept = await openGpu();
    for (const device of ['gpu', kept]) {
      const y = await solve(problem, { steps: 4, device, precision: 'single' });
      console.log(y.info.device, y.at(1).toFixed(3));
    }`;
    expect(await runScript(script, true)).toMatchObject({
      status: 0,
      stdout: 'gpu 3.000\ngpu 3.000\n',
    });
  },
);

test("where there is no GPU, 'auto' looks for one without a word from Dawn or Vulkan", async () => {
  const script = `const options = { precision: 'double', task: Task.start() };
    if (await mayHaveHardware()) console.log('a GPU may be here');
    else console.log(await openSession('auto', options));`;
  // The machine's own drivers, which complain, and not those of the tests.
  const env = { PATH: process.env.PATH };
  const { status, stdout, stderr } = await runScript(script, true, env);
  expect([status, stderr]).toEqual([0, '']);
  const isGpuFile = (name) => /^(dri|nvidia|dxg|mali|kgsl)/.test(name);
  if (process.platform === 'linux' && !readdirSync('/dev').some(isGpuFile))
    expect(stdout).toBe('undefined\n');
});

test("without the package webgpu, 'auto' takes the CPU and 'gpu' says what to install", async () => {
  const script = `console.log((await solve(problem, { steps: 2 ** 20, format: 'full' })).info.device);
    await solve(problem, { steps: 4, device: 'gpu' }).catch((error) => console.log(error.code, error.message));`;
  const { status, stdout } = await runScript(script, false);
  expect(stdout).toMatch(/^cpu\nGPU_UNAVAILABLE .*npm install webgpu/);
  expect(status).toBe(0);
});

test('the declarations need neither the DOM nor WebGPU types, and accept a GPUDevice', () => {
  const tsc = (...args) =>
    expect(node([join(ROOT, 'node_modules/typescript/bin/tsc'), ...args])).toMatchObject({
      status: 0,
      stdout: '',
    });
  const config = {
    extends: join(ROOT, 'tsconfig.build.json'),
    compilerOptions: { outDir: 'types', types: [] },
    include: [join(ROOT, 'src/engines/gpu/gpu.ts')],
  };
  writeFileSync(join(folder, 'emit.json'), JSON.stringify(config));
  tsc('-p', 'emit.json');
  const check = (lib, declaration) => {
    const use = `import { openGpu } from './types/engines/gpu/gpu.js';
      ${declaration}
      export const own = openGpu({ device }).then((gpu): ${declaration.includes('GPUDevice') ? 'GPUDevice' : 'object'} => gpu.device);
      export const bytes: Promise<number> = openGpu({ device }).then((gpu) => gpu.liveBytes);`;
    writeFileSync(join(folder, 'use.ts'), use);
    tsc(
      'use.ts',
      '--strict',
      '--noEmit',
      '--skipDefaultLibCheck',
      '--lib',
      lib,
      '--module',
      'esnext',
      '--moduleResolution',
      'bundler',
    );
  };
  check('es2022', 'const device = undefined;');
  check('es2022,dom', 'declare const device: GPUDevice;');
});

describe('where the package webgpu cannot load', () => {
  const contents = `import { openGpu } from './src/engines/gpu/gpu.ts';
    import { mayHaveHardware } from './src/engines/gpu/platform-node.ts';
    mayHaveHardware().then(openGpu.bind(null, {})).catch(({ code, message }) => console.log(code, message));`;
  // The variable skips the look for Vulkan, which this machine may lack.
  const skipVulkan = { VOLTERRA_QTT_DAWN: ';' };
  const bundled = async (name, options) => {
    const stdin = { contents, resolveDir: ROOT };
    const outfile = join(folder, name);
    await build({ stdin, bundle: true, platform: 'node', logLevel: 'error', outfile, ...options });
    return outfile;
  };

  test.each([
    ['esm', 'bundle.mjs'],
    ['cjs', 'bundle.cjs'],
  ])('a bundle in %s is told to mark it external', async (format, name) => {
    const { stdout } = node([await bundled(name, { format })], skipVulkan);
    expect(stdout).toMatch(/^GPU_UNAVAILABLE .*mark webgpu as external/);
    expect(stdout).not.toMatch(/npm install/);
  });

  test("Node's permission model gets the flags that it lacks, and no raw error", async () => {
    const alias = { webgpu: join(ROOT, 'node_modules/webgpu/index.js') };
    const script = await bundled('denied.mjs', { format: 'esm', alias, external: [alias.webgpu] });
    const known = process.allowedNodeEnvironmentFlags;
    const flag = known.has('--permission') ? '--permission' : '--experimental-permission';
    const { stdout } = node([flag, `--allow-fs-read=${script}`, script], {});
    expect(stdout).toMatch(/^GPU_UNAVAILABLE .*--allow-addons/);
  });
});
