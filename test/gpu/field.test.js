// solveField on a GPU: small cases for every driver, and what f32 must not get wrong quietly.
import { expect } from 'vitest';
import { mittagLeffler, solveField } from 'volterra-qtt';
import { commonDevice, failureOf, gpuTest, intercept, sharedGpu, testGpu } from '../support/gpu.js';

const RING = { domain: { x: [0, 2 * Math.PI] }, boundary: 'periodic' };

async function onGpu(equations, values, options) {
  return solveField(equations, values, {
    device: await sharedGpu(),
    times: [values.tEnd],
    ...options,
  });
}

function expectVerified({ info }) {
  expect([info.device, info.warnings]).toEqual(['gpu', []]);
  expect(info.error).toBeLessThan(1e-4);
}

gpuTest('a field with a moving wall, advection and a reaction has its exact solution', async () => {
  const exact = (x, t) => Math.sin(x + 1) * (1 + t);
  const source = 'sin(x + 1)*t^0.3/gamma(1.3) + U + cos(x + 1)*(1 + t) + tanh(U)';
  const equations = [
    `D^0.7 u = u_xx - u_x - tanh(u) + ${source}`,
    'U = sin(x + 1)*(1 + t)',
    'u(x, 0) = U',
    'u(0, t) = U',
    'u_x(1, t) = cos(2)*(1 + t)',
  ];
  const { u } = await onGpu(equations, { domain: { x: [0, 1] }, tEnd: 1 });
  expectVerified(u);
  for (const x of [0, 0.3, 1]) expect(Math.abs(u.at(x, 1) - exact(x, 1))).toBeLessThan(2e-4);
});

gpuTest(
  'a field in a box decays by Mittag-Leffler in tiles, under the fractional Laplacian',
  async () => {
    const { u } = await onGpu(
      [
        'D^1.4 u = -fraclap(u, 0.75)',
        'u(x, y, z, 0) = sin(x)*cos(y)*sin(z)',
        'u_t(x, y, z, 0) = 0',
      ],
      {
        domain: { x: [0, 2 * Math.PI], y: [0, Math.PI], z: [0, Math.PI] },
        boundary: { x: 'periodic', y: 'insulated', z: 'zero' },
        tEnd: 0.5,
      },
      { device: await sharedGpu('hardware'), cells: [6, 4, 4] },
    );
    expectVerified(u);
    const exact = Math.sin(1) ** 2 * Math.cos(1) * mittagLeffler(-(3 ** 0.75) * 0.5 ** 1.4, 1.4);
    expect(Math.abs(u.at(1, 1, 1, 0.5) - exact)).toBeLessThan(1e-4);
  },
);

gpuTest(
  'a field compiles nothing for another parameter, and no shader holds its text',
  async () => {
    const [device, gpu] = [await commonDevice(), await testGpu()];
    const sources = [];
    const restore = intercept(device, 'createShaderModule', (create, descriptor) => {
      sources.push(descriptor.code);
      return create(descriptor);
    });
    const run = async (secret) => {
      const equations = [
        'salt_t = secret*salt_xx - secret*salt^2 + 0.4321',
        'salt(x, 0) = 0.1*sin(x)',
      ];
      await onGpu(equations, { ...RING, tEnd: 0.1, parameters: { secret } }, { device: gpu });
      return sources.length;
    };
    try {
      const compiled = await run(0.789);
      expect(compiled).toBeGreaterThan(0);
      expect(await run(2.5)).toBe(compiled);
      expect(/salt|secret|0\.789|0\.4321/.test(sources.join())).toBe(false);
    } finally {
      restore();
    }
  },
);

gpuTest('a field that hangs on digits beyond f32 is refused or in doubt, never quiet', async () => {
  const cases = [
    // In f32 the start is exactly the unstable state 1.
    [['u_t = 0.1*u_xx + u - 1', 'u(x, 0) = 1 + 1e-9'], 12],
    // In f32 the reaction is exactly 0.
    [['u_t = u_xx + exp(-u) - exp(u)', 'u(x, 0) = 1e-9'], 1],
    // In f32 the source is 0.
    [['u_t = u_xx + 1e-40*t', 'u(x, 0) = 0'], 1],
    [['u_t = u_xx - 1e29*u^3', 'u(x, 0) = 1e-14'], 1],
  ];
  for (const [equations, tEnd] of cases) {
    const doubt = await onGpu(equations, { ...RING, tEnd }, { cells: 4 }).then(
      ({ u }) => u.info.warnings[0],
      (error) => error,
    );
    expect(doubt?.message, equations[0]).toMatch(/f32.*device: 'cpu'|device: 'cpu'.*f32/);
  }
});

gpuTest(
  'a field beyond the GPU is refused with its cause, before anything is allocated',
  async () => {
    const gpu = await testGpu({ limits: { maxStorageBufferBindingSize: 2 ** 16 } });
    const heat = ['u_t = u_xx', 'u(x, 0) = sin(x)'];
    const refusal = (options) =>
      failureOf(onGpu(heat, { ...RING, tEnd: 1 }, { device: gpu, ...options }));
    expect((await refusal({ tolerance: 1e-6 })).message).toMatch(/^tolerance .* f32/);
    expect((await refusal({ cells: 4096 })).message).toMatch(/4096 passes the 2048 cells/);
    expect(gpu.liveBytes).toBe(0);
    const { code, message } = await failureOf(
      onGpu(['u_t = u_xx', 'u(x, 0) = 1e35*sin(x)'], { ...RING, tEnd: 1 }),
    );
    expect(`${code}: ${message}`).toMatch(/^OVERFLOW: a start .* beyond the f32/);
  },
);

gpuTest(
  'a field with varying coefficients keeps its digits on many points between walls',
  async () => {
    const cases = [
      [
        ['D^0.6 u = dx((1 + x)*u_x) - u_x', 'u(x, 0) = x', 'u(0, t) = 0', 'u_x(1, t) = 1'],
        (x) => x,
      ],
      [
        ['D^0.6 u = (1 + x)*u_xx', 'u(x, 0) = 1 + x', 'u_x(0, t) - u(0, t) = 0', 'u_x(1, t) = 1'],
        (x) => 1 + x,
      ],
      [['D^0.6 u = lap((2 + x)*u - 0.1*lap(u))', 'u(x, 0) = 1'], undefined],
    ];
    for (const [equations, steady] of cases) {
      const values = { domain: { x: [0, 1] }, boundary: 'insulated', tEnd: 0.01 };
      const { u } = await onGpu(equations, values, { cells: 128, estimate: false });
      const exact = steady ? undefined : (await onGpu(equations, values, { device: 'cpu' })).u;
      for (const x of [0, 0.5, 1])
        expect(
          Math.abs(u.at(x, 0.01) - (steady?.(x) ?? exact.at(x, 0.01))),
          equations[0],
        ).toBeLessThan(2e-5);
    }
  },
);
