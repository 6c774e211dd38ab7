import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { afterEach, expect, test, vi } from 'vitest';
import { noise, plainConvolve, relativeError } from '../support/plain.js';

afterEach(() => vi.unstubAllGlobals());

const PROBLEM = { alpha: 0.5, mass: -1, y0: 1, tEnd: 1 };
const CALLS = [
  ({ solve }) => solve(PROBLEM, { steps: 1000 }),
  ({ solve }) => solve(PROBLEM, { steps: 2 ** 30 }),
  ({ solveNonlinear }) =>
    solveNonlinear({ alpha: 0.5, rhs: (t, y) => -y, y0: 1, tEnd: 1 }, { steps: 1000 }),
  ({ fft }) => fft(noise(100)),
  async ({ Qtt }) => Qtt.fromArray(noise(64)),
  ({ fit }) => fit({ t: [0, 1, 2, 4, 8, 16], y: [9, 5.1, 4.2, 3.4, 2.8, 2.3] }),
];

test.each([
  {
    name: 'a policy against compiling',
    // V8 asks the same question of this context as of a page's Content-Security-Policy.
    runtime: runInNewContext('WebAssembly', {}, { contextCodeGeneration: { wasm: false } }),
    cure: /'wasm-unsafe-eval'/,
  },
  { name: 'a runtime without SIMD', runtime: { validate: () => false }, cure: /with SIMD/ },
  { name: 'a runtime without WebAssembly', runtime: undefined, cure: /switched off/ },
  // Last, since the modules that it compiles are kept.
  {
    name: 'a limit on virtual memory',
    runtime: {
      validate: WebAssembly.validate,
      Module: WebAssembly.Module,
      Instance: function Instance() {
        throw new RangeError('Out of memory: Cannot allocate Wasm memory for new instance');
      },
    },
    cure: /no memory.*ulimit -v/,
  },
])('$name gives an error that names the cure', async ({ runtime, cure }) => {
  vi.resetModules();
  const library = await import('volterra-qtt');
  vi.stubGlobal('WebAssembly', runtime);
  for (const call of CALLS) {
    const error = await call(library).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(library.VolterraError);
    expect(error).toMatchObject({ code: 'WASM_UNAVAILABLE', message: expect.stringMatching(cure) });
  }
});

/** The same calls in a new process, which takes the fused builds or is kept from them. */
async function resultsOfBuild(fused) {
  const contents = `
    import { convolve, solve } from './src/index.ts';
    import { noise } from './test/support/plain.js';
    import { fusedBase64 as fft } from './src/generated/fft-wasm.ts';
    import { fusedBase64 as dense } from './src/generated/dense-wasm.ts';
    const { validate } = WebAssembly;
    const isFused = (bytes) => [fft, dense].includes(Buffer.from(bytes).toString('base64'));
    WebAssembly.validate = (bytes) => (${fused} || !isFused(bytes)) && validate(bytes);
    const y = await solve(${JSON.stringify(PROBLEM)}, { steps: 2 ** 40, format: 'qtt' });
    const product = await convolve(noise(1500, 1), noise(1500, 2));
    console.log(JSON.stringify({ product: [...product], values: [y.at(0.25), y.at(1)] }));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL('../..', import.meta.url)) },
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['webgpu'],
    write: false,
  });
  // Node has relaxed SIMD behind a flag up to version 20, and no such flag in later ones.
  const flags = parseInt(process.versions.node) > 20 ? [] : ['--experimental-wasm-relaxed-simd'];
  const options = { input: outputFiles[0].text, encoding: 'utf8' };
  return JSON.parse(execFileSync(process.execPath, [...flags, '--input-type=module'], options));
}

test('the fused and the plain builds are both right, and both are used', async () => {
  const [plain, fused] = [await resultsOfBuild(false), await resultsOfBuild(true)];
  for (const { product, values } of [plain, fused]) {
    const exact = plainConvolve(noise(1500, 1), noise(1500, 2));
    expect(relativeError(product, exact)).toBeLessThan(4e-15);
    // e^t erfc(√t)
    expect(relativeError(values, [0.6156903441929259, 0.427583576155807])).toBeLessThan(1e-10);
  }
  expect(fused.product).not.toEqual(plain.product);
});
