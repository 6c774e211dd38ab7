// Which device a field takes, what follows a fault, and what the GPU moves and holds.
import { expect } from 'vitest';
import { solveField } from 'volterra-qtt';
import { trafficOf } from '../../bench/node/field-gpu-targets.js';
import { MIN_GPU_VALUES } from '../../src/api/field/devices.js';
import {
  commonDevice,
  failureOf,
  gpuTest,
  intercept,
  newDevice,
  testGpu,
  withAdapter,
} from '../support/gpu.js';

const TIMES = [0, 0.001, 0.002, 0.003];
const SIDE = Math.sqrt(MIN_GPU_VALUES);
const SQUARE = {
  domain: { x: [0, 2 * Math.PI], y: [0, 2 * Math.PI] },
  boundary: 'periodic',
  tEnd: 0.003,
};

/** Solves a problem just large enough for 'auto', and checks its result and every frame that it sends. */
async function solveHeat({ size = 1, onFrame, ...options } = {}) {
  const sent = [];
  const exact = (t) => size * Math.exp(-50 * t);
  const { u } = await solveField(
    ['u_t = 25*lap(u)', `u(x, y, 0) = ${size}*cos(x)*cos(y)`],
    SQUARE,
    {
      cells: SIDE,
      times: TIMES,
      estimate: false,
      onFrame({ index, t, values }) {
        sent.push(t);
        expect(Math.abs(values.u[0] - exact(t))).toBeLessThan(1e-4 * size);
        return onFrame?.(index);
      },
      ...options,
    },
  );
  expect(sent).toEqual(TIMES);
  for (const t of TIMES) expect(Math.abs(u.at(0, 0, t) - exact(t))).toBeLessThan(1e-4 * size);
  return u.info;
}

gpuTest(
  "'auto' leaves a field to the CPU if it is small or fine, or the adapter is software",
  async () => {
    const never = () => expect.unreachable('a device was opened');
    const expectCpu = ({ device, fallback }) =>
      expect([device, fallback]).toEqual(['cpu', undefined]);
    await withAdapter('software', never, async () => expectCpu(await solveHeat()));
    await withAdapter('hardware', never, async (gpu) => {
      expectCpu(await solveHeat({ cells: SIDE / 2 }));
      expectCpu(await solveHeat({ tolerance: 1e-6 }));
      expect(gpu.requests).toBe(0);
    });
  },
);

gpuTest(
  "'auto' finishes a field on the CPU if the card is lost, or f32 does not serve",
  async () => {
    const opened = [];
    const requestDevice = async () => (opened[opened.length] = await newDevice());
    await withAdapter('hardware', requestDevice, async () => {
      const lost = await solveHeat({ onFrame: (index) => index === 1 && opened[0].destroy() });
      expect(`${lost.device}: ${lost.fallback}`).toMatch(/^cpu: .*GPU_LOST/);
      const large = await solveHeat({ size: 1e35 });
      expect(`${large.device}: ${large.fallback}`).toMatch(/^cpu: .*beyond the f32/);
      if (!process.env.ALL_CASES) return;
      const { device, adapter, fallback } = await solveHeat();
      expect([device, adapter.software, fallback]).toEqual(['gpu', false, undefined]);
    });
  },
);

gpuTest(
  'a field whose shader is spoiled is refused, and only a fixed one condemns the device',
  async () => {
    const run = (gpu, reaction) =>
      solveField(
        [`u_t = u_xx + ${reaction}`, 'u(x, 0) = sin(x)'],
        { ...SQUARE, domain: { x: SQUARE.domain.x } },
        { device: gpu, cells: 4, times: [0.003], estimate: false },
      );
    const spoiled = async (pattern, replacement) => {
      const gpu = await testGpu();
      const restore = intercept(await commonDevice(), 'createShaderModule', (create, { code }) =>
        create({ code: code.replace(pattern, replacement) }),
      );
      const { code } = await failureOf(run(gpu, 'tanh(u)')).finally(restore);
      expect(code).toBe('GPU_INEXACT');
      return gpu;
    };
    const gpu = await spoiled('pin(grown + 2.)', 'pin(grown + 2.001)');
    expect((await run(gpu, 'u^3')).u.info.device).toBe('gpu');
    const condemned = await spoiled('pin(sum) +', '1.0001 * sum +');
    expect((await failureOf(run(condemned, 'u^3'))).code).toBe('GPU_INEXACT');
  },
);

gpuTest('a field on the GPU stops at its signal, and frees its buffers', async () => {
  const [gpu, controller] = [await testGpu(), new AbortController()];
  const onFrame = (index) => index === 1 && controller.abort();
  const { code } = await failureOf(
    solveHeat({ device: gpu, cells: 32, signal: controller.signal, onFrame }),
  );
  expect(code).toBe('ABORTED');
  expect(gpu.liveBytes).toBeLessThan(2 ** 17);
});

gpuTest(
  'a field on the GPU reads back little, uploads no cells after the start, and is lean',
  async () => {
    const device = await commonDevice();
    const [small, large] = [await trafficOf(device, 16), await trafficOf(device, 32)];
    expect(large.readbacks.length / large.intervals).toBeLessThanOrEqual(3);
    expect(Math.max(...large.readbacks)).toBeLessThan(1000);
    expect(large.uploaded / large.intervals).toBeLessThan((1.2 * small.uploaded) / small.intervals);
    // Both hold about 100 kB that does not grow with the cells.
    const added = large.bytesPerCell * 32 ** 2 - small.bytesPerCell * 16 ** 2;
    expect(added / (32 ** 2 - 16 ** 2)).toBeLessThan(500);
  },
);
