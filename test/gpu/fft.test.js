import { expect } from 'vitest';
import { fft } from 'volterra-qtt';
import { failureOf, gpuTest, PLANS, sharedGpu, testGpu, withSession } from '../support/gpu.js';
import { noise } from '../support/plain.js';

const ALL_CASES = globalThis.process?.env.ALL_CASES;

/** Radix 2 in doubles, with each root from its own angle. */
function plainTransform({ re, im }) {
  const n = re.length;
  const cos = Float64Array.from({ length: n / 2 }, (_, k) => Math.cos((2 * Math.PI * k) / n));
  const sin = Float64Array.from({ length: n / 2 }, (_, k) => -Math.sin((2 * Math.PI * k) / n));
  let [x, y] = [0, 1].map(() => ({ re: re.slice(), im: im.slice() }));
  for (let span = n / 2; span >= 1; span /= 2) {
    for (let k = 0; k < n / 2; k += span) {
      for (let out = k, a = 2 * k, b = a + span; out < k + span; out++, a++, b++) {
        const turnedRe = x.re[b] * cos[k] - x.im[b] * sin[k];
        const turnedIm = x.re[b] * sin[k] + x.im[b] * cos[k];
        y.re[out] = x.re[a] + turnedRe;
        y.im[out] = x.im[a] + turnedIm;
        y.re[out + n / 2] = x.re[a] - turnedRe;
        y.im[out + n / 2] = x.im[a] - turnedIm;
      }
    }
    [x, y] = [y, x];
  }
  return x;
}

function directTransform({ re, im }, sign) {
  const n = re.length;
  const out = { re: new Float64Array(n), im: new Float64Array(n) };
  for (let k = 0; k < n; k++) {
    for (let j = 0; j < n; j++) {
      const angle = (sign * 2 * Math.PI * ((j * k) % n)) / n;
      out.re[k] += re[j] * Math.cos(angle) - im[j] * Math.sin(angle);
      out.im[k] += re[j] * Math.sin(angle) + im[j] * Math.cos(angle);
    }
  }
  return out;
}

function rmsError(actual, expected) {
  let [error, size] = [0, 0];
  for (let j = 0; j < expected.re.length; j++) {
    error += (actual.re[j] - expected.re[j]) ** 2 + (actual.im[j] - expected.im[j]) ** 2;
    size += expected.re[j] ** 2 + expected.im[j] ** 2;
  }
  return Math.sqrt(error / size);
}

const points = (length) => ({ re: noise(length, 1), im: noise(length, 2) });
const scaled = ({ re, im }, factor) => ({
  re: re.map((value) => value * factor),
  im: im.map((value) => value * factor),
});

async function errorAt(session, bits) {
  const x = points(2 ** bits);
  return rmsError(await session.transform(x, false), plainTransform(x));
}

for (const plan of PLANS) {
  gpuTest(
    `the double-single FFT errs by 5e-14 at most up to 2^20, planned for ${plan}`,
    async () => {
      await withSession(sharedGpu(plan), async (session) => {
        for (let bits = 0; bits <= 20; bits++) {
          // These run the same pipelines as shorter lengths do.
          if (bits > 16 && bits < 20 && !ALL_CASES) continue;
          expect(await errorAt(session, bits), `2^${bits}`).toBeLessThanOrEqual(5e-14);
        }
      });
    },
  );

  gpuTest(`the f32 FFT errs by 5e-7 at most, planned for ${plan}`, async () => {
    const check = async (session) => {
      for (const bits of [0, 1, 2, 3, 4, 7, 10, 11, 17, ...(ALL_CASES ? [20] : [])]) {
        expect(await errorAt(session, bits), `2^${bits}`).toBeLessThanOrEqual(5e-7);
      }
    };
    await withSession(sharedGpu(plan), check, { precision: 'single' });
  });
}

gpuTest('both directions have the sign and the scaling of NumPy, at any scale', async () => {
  await withSession(sharedGpu(), async (session) => {
    const x = points(256);
    const [forward, inverse] = [directTransform(x, -1), scaled(directTransform(x, 1), 1 / 256)];
    for (const size of [1, 1e-300, 1e-60, 1e60, 1e300]) {
      const both = [false, true].map((back) => session.transform(scaled(x, size), back));
      const [there, back] = (await Promise.all(both)).map((y) => scaled(y, 1 / size));
      expect(rmsError(there, forward)).toBeLessThanOrEqual(5e-14);
      expect(rmsError(back, inverse)).toBeLessThanOrEqual(5e-14);
    }
    const { re, im } = await session.transform(scaled(x, 0), false);
    expect([...re, ...im].every((value) => value === 0)).toBe(true);
  });
});

const LOWERED = [
  ['more workgroups than one dimension holds', { maxComputeWorkgroupsPerDimension: 3 }],
  ['small workgroup memory', { maxComputeWorkgroupStorageSize: 2500 }],
  ['no workgroup memory', { maxComputeWorkgroupStorageSize: 0 }],
  ['small workgroups', { maxComputeInvocationsPerWorkgroup: 24 }],
];

for (const [name, limits] of LOWERED) {
  gpuTest(`the FFT is right with ${name}`, async () => {
    await withSession(testGpu({ plan: 'hardware', limits }), async (session) => {
      expect(await errorAt(session, 15)).toBeLessThanOrEqual(5e-14);
      // At the default limits it takes 2.
      expect(session.stats.dispatches).toBeGreaterThan(2);
    });
  });
}

gpuTest('more than 65,535 workgroups really run', async () => {
  const gpu = testGpu({ limits: { maxComputeInvocationsPerWorkgroup: 1 } });
  await withSession(gpu, async (session) => {
    expect(await errorAt(session, 18)).toBeLessThanOrEqual(5e-14);
  });
});

gpuTest('fft on the GPU agrees with a direct transform to 1e-13, and inverts', async () => {
  const [device, x] = [await sharedGpu(), points(512)];
  const spectrum = await fft(x, { device });
  expect(rmsError(spectrum, directTransform(x, -1))).toBeLessThan(1e-13);
  expect(rmsError(await fft(spectrum, { device, inverse: true }), x)).toBeLessThan(1e-13);
  expect((await failureOf(fft([1, 2, 3], { device }))).message).toMatch(/power of two/);
});
