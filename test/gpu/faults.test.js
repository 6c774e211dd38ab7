import { expect } from 'vitest';
import { convolve, fft, invertToeplitz, openGpu, solve, VolterraError } from 'volterra-qtt';
import { settle, TOEPLITZ_KEYS } from '../../src/api/options.js';
import { planGrid } from '../../src/api/plan.js';
import { runRoutes } from '../../src/api/run-routes.js';
import { runSystems } from '../../src/api/run-systems.js';
import { Task } from '../../src/base/task.js';
import { discretize } from '../../src/api/linear/discretize.js';
import { checkProblem } from '../../src/problems/linear.js';
import { openSession } from '../../src/engines/gpu/session.js';
import {
  commonDevice,
  failureOf,
  gpuTest,
  intercept,
  newDevice,
  override,
  sharedGpu,
  testGpu,
  withAdapter,
} from '../support/gpu.js';
import { relativeError } from '../support/plain.js';

const PROBLEM = { alpha: 0.5, mass: -1, forcing: 2, y0: 1, tEnd: 10 };

async function expectFailure(promise, code, message) {
  const error = await failureOf(promise);
  expect(error.code, error.message).toBe(code);
  expect(error.message).toMatch(message);
  expect(error instanceof VolterraError).toBe(true);
}

async function expectRight(y) {
  const exact = await solve(PROBLEM, { steps: y.steps, device: 'cpu' });
  expect(relativeError(y.toArray(), exact.toArray())).toBeLessThan(1e-11);
}

/** Takes the routes of a batch so large that 'auto' wants a GPU. It must finish on the CPU, and say why. */
async function expectFallback(code, precision = 'single') {
  // Kernels in f32 compile fastest.
  const settings = settle({ format: 'full', precision }, TOEPLITZ_KEYS);
  const steps = 2 ** 16;
  const work = { count: steps, faster: 'full', eitherFormat: true, repaysGpu: true };
  const { system } = discretize(checkProblem(PROBLEM), steps);
  const [[{ values }], placement] = await runRoutes(planGrid(settings, work), settings, (attempt) =>
    runSystems([system], steps, attempt, settings),
  );
  expect(placement.device).toBe('cpu');
  expect(placement.fallback).toMatch(RegExp(code));
  const exact = await solve(PROBLEM, { steps, device: 'cpu' });
  expect(Math.abs(values.get(steps - 1) - exact.get(steps))).toBeLessThan(1e-11);
}

/** As a device out of memory does: it gives an invalid buffer, and tells the error scope. */
function exhaustMemory(device) {
  const scopes = [];
  const undo = [
    intercept(device, 'pushErrorScope', (push, filter) => scopes.push({ filter }) && push(filter)),
    intercept(device, 'popErrorScope', (pop) => {
      const { error } = scopes.pop();
      return pop().then((raised) => error ?? raised);
    }),
    intercept(device, 'createBuffer', (create, descriptor) => {
      scopes.findLast(({ filter }) => filter === 'out-of-memory').error = { message: 'no room' };
      return create({ ...descriptor, usage: 0 });
    }),
  ];
  return () => undo.forEach((each) => each());
}

/** Each `arm` breaks a device that is open already, and gives a function that mends it. */
const FAULTS = [
  {
    name: 'a validation error',
    code: 'GPU_FAILED',
    message: /validation error/,
    arm: (device) =>
      intercept(device, 'createBindGroup', (create, { layout }) => create({ layout, entries: [] })),
  },
  {
    name: 'a lack of memory',
    code: 'GPU_FAILED',
    message: /out of memory/,
    arm: exhaustMemory,
    steps: 100,
  },
  {
    name: 'a submit dropped without a word',
    code: 'GPU_FAILED',
    message: /dropped/,
    arm: (device) => {
      const { queue } = device;
      override(device, { queue });
      return override(queue, { submit() {} });
    },
  },
  {
    name: 'a kernel that does not compile',
    code: 'GPU_FAILED',
    message: /validation error|did not compile/,
    arm: (device) => intercept(device, 'createShaderModule', (create) => create({ code: '?' })),
  },
];

for (const { name, code, message, arm, steps = 8 } of FAULTS) {
  gpuTest(`${name} rejects the call, and spoils no later one`, async () => {
    const method = 'divide-conquer';
    const device = await testGpu();
    // Leaves a result behind in the pooled buffers, for a careless read-back to find.
    await solve({ ...PROBLEM, y0: 5 }, { steps: 4, device, method });
    const mend = arm(await commonDevice());
    try {
      await expectFailure(solve(PROBLEM, { steps, device, method }), code, message);
      await expectFailure(solve(PROBLEM, { steps, device, method, format: 'qtt' }), code, message);
    } finally {
      mend();
    }
    await expectRight(await solve(PROBLEM, { steps: 8, device }));
  });

  gpuTest(`${name} sends 'auto' to the CPU`, () =>
    withAdapter('hardware', commonDevice, async () => {
      await fft([1], { device: 'gpu' });
      const mend = arm(await commonDevice());
      await expectFallback(code).finally(mend);
    }),
  );
}

/** Calls `action` just before the next submit, or just after it. */
function atNextSubmit(device, action, after = false) {
  return intercept(device, 'createCommandEncoder', (create) => {
    if (after) queueMicrotask(action);
    else action();
    return create();
  });
}

gpuTest('a device lost in mid-solve rejects that call and later ones', async () => {
  const lost = await newDevice();
  const options = { steps: 4, precision: 'single', device: await testGpu({ device: lost }) };
  atNextSubmit(lost, () => lost.destroy(), true);
  await expectFailure(solve(PROBLEM, options), 'GPU_LOST', /lost/);
  await expectFailure(solve(PROBLEM, options), 'GPU_LOST', /lost/);
  expect(options.device.liveBytes).toBe(0);
  await expectFailure(openGpu({ device: lost }), 'GPU_LOST', /lost/);
});

gpuTest("a device lost in mid-solve sends 'auto' to the CPU, and is opened again", async () => {
  const opened = [];
  const requestDevice = async () => (opened[opened.length] = await newDevice());
  await withAdapter('hardware', requestDevice, async () => {
    await fft([1], { device: 'gpu' });
    atNextSubmit(opened[0], () => opened[0].destroy());
    await expectFallback('GPU_LOST');
    const spectra = await Promise.all([1, 2].map((x) => fft([x, 0], { device: 'gpu' })));
    expect(spectra.map(({ re }) => [...re])).toEqual([
      [1, 1],
      [2, 2],
    ]);
    expect(opened.length).toBe(2);
  });
});

/** What compilers do to error-free transforms that they see through. */
const SABOTAGE = {
  sum: [/let error = .*;/, 'let error = 0.0;'],
  product: [/let middle = .*;/, 'let middle = -a.tail * b.tail;'],
};

/** Spoils the kernels whose source matches `only`, until the function that it gives is called. */
function spoil(device, only, [pattern, replacement] = SABOTAGE.product) {
  return intercept(device, 'createShaderModule', (create, { code }) =>
    create({ code: only.test(code) ? code.replace(pattern, replacement) : code }),
  );
}

const ramp = (length) => Float64Array.from({ length }, (_, j) => 1 / (j + 3));
const inQtt = (device) => solve(PROBLEM, { steps: 1024, format: 'qtt', method: 'newton', device });

for (const [kernel, only, call, { plan, sabotage } = {}] of [
  [
    'a tiled transform',
    /workgroupBarrier/,
    (device) => fft(ramp(8), { device }),
    { plan: 'hardware' },
  ],
  [
    'a middle pass on the way back',
    /FORWARD = false[^]*source: array<Complex>[^]*destination: array<Complex>/,
    (device) => convolve(ramp(256), ramp(256), { device }),
    { sabotage: SABOTAGE.sum },
  ],
  ['a reciprocal', /fn reciprocal/, (device) => invertToeplitz(ramp(4), { device })],
  ['a weighted sum', /fn weighted/, (device) => invertToeplitz(ramp(4), { device })],
  ['a fill', /fn polynomial/, (device) => solve(PROBLEM, { steps: 1024, device })],
  ['a contraction', /rightSize/, inQtt],
]) {
  gpuTest(`inexact arithmetic in ${kernel} alone is GPU_INEXACT`, async () => {
    const mend = spoil(await commonDevice(), only, sabotage);
    await expectFailure(call(await testGpu({ plan })), 'GPU_INEXACT', /exactness test/).finally(
      mend,
    );
  });
}

gpuTest(
  "a device that is inexact in 'double' serves 'single', and sends 'auto' to the CPU",
  async () => {
    const mend = spoil(await commonDevice(), /fn pin/);
    await withAdapter('hardware', commonDevice, async () => {
      await expectFailure(fft(ramp(8), { device: 'gpu' }), 'GPU_INEXACT', /precision: 'single'/);
      await expectFallback('GPU_INEXACT', 'double');
      const { re } = await fft([1, 2], { device: 'gpu', precision: 'single' });
      expect([...re]).toEqual([3, -1]);
    }).finally(mend);
  },
);

gpuTest(
  "a size past the limits is refused before allocating, and sends 'auto' to the CPU",
  async () => {
    for (const name of ['maxStorageBufferBindingSize', 'maxBufferSize']) {
      const device = await testGpu({ limits: { [name]: 2 ** 16 } });
      await expectFailure(
        solve(PROBLEM, { steps: 4097, format: 'full', device }),
        'SIZE_LIMIT',
        RegExp(name),
      );
      await expectFailure(fft(new Float64Array(8192), { device }), 'SIZE_LIMIT', RegExp(name));
      await expectRight(await solve(PROBLEM, { steps: 4096, device }));
    }
    const smallDevice = async () => {
      const [device, { limits }] = [await newDevice(), await sharedGpu()];
      override(device, { limits: { ...limits, maxBufferSize: 2 ** 18 } });
      return device;
    };
    await withAdapter('hardware', smallDevice, () => expectFallback('SIZE_LIMIT'));
  },
);

gpuTest(
  'destroy() stops calls in flight and later ones, and spares an adopted device',
  async () => {
    const device = await testGpu();
    const mend = intercept(await commonDevice(), 'createCommandEncoder', (create) => {
      queueMicrotask(() => device.destroy());
      return create();
    });
    const calls = ['full', 'qtt'].map((format) =>
      solve(PROBLEM, { steps: 8, format, device, method: 'newton' }),
    );
    await Promise.all(
      calls.map((call) => expectFailure(call, 'GPU_DESTROYED', /destroyed/)),
    ).finally(mend);
    device.destroy();
    await expectFailure(solve(PROBLEM, { steps: 8, device }), 'GPU_DESTROYED', /openGpu/);
    expect(device.liveBytes).toBe(0);
    await expectRight(await solve(PROBLEM, { steps: 8, device: await testGpu() }));
  },
);

gpuTest(
  'a long solve goes in bounded submits, and its signal stops it after the first',
  async () => {
    const device = await sharedGpu();
    const options = { steps: 2 ** 19, format: 'full', method: 'divide-conquer', device };
    let [submits, progress] = [0, 0];
    // New kernels submit self-tests of their own, so the round that counts is one that starts none.
    const { selfTests } = device.context;
    for (let known = -1; known < selfTests.size;) {
      await Promise.all(selfTests.values());
      known = selfTests.size;
      const controller = new AbortController();
      submits = 0;
      const mend = atNextSubmit(await commonDevice(), () => controller.abort(++submits));
      const onProgress = (fraction) => (progress = fraction);
      const call = solve(PROBLEM, { ...options, signal: controller.signal, onProgress });
      await expectFailure(call, 'ABORTED', /signal/).finally(mend);
    }
    expect(submits).toBe(1);
    expect(progress).toBeLessThan(0.5);
    await expectRight(await solve(PROBLEM, { steps: 8, device }));
  },
);

gpuTest("'auto' takes hardware only, and asks once; 'gpu' says how to get an adapter", async () => {
  const open = (device) => openSession(device, { precision: 'double', task: Task.start() });
  for (const plan of [undefined, 'software']) {
    await withAdapter(
      plan,
      () => expect.unreachable('a device was opened'),
      async (webGpu) => {
        expect(await open('auto')).toBe(undefined);
        const { requests } = webGpu;
        expect(await open('auto')).toBe(undefined);
        expect(webGpu.requests).toBe(requests);
      },
    );
  }
  await withAdapter('hardware', commonDevice, async () => {
    expect((await open('auto')).adapter.software).toBe(false);
  });
  await withAdapter(undefined, undefined, async () => {
    await expectFailure(open('gpu'), 'GPU_UNAVAILABLE', /no adapter; (install|turn on)/);
    await expectFailure(openGpu(), 'GPU_UNAVAILABLE', /no adapter/);
  });
});

gpuTest('openGpu names a bad option', async () => {
  for (const [options, message] of [
    [{ limit: {} }, /'limit'/],
    [{ device: 'gpu' }, /device must be a GPUDevice/],
    [{ device: null }, /device must be a GPUDevice/],
    [{ limits: null }, /limits must be an object/],
    [{ limits: { maxBufferSise: 1 } }, /'maxBufferSise'/],
    [{ limits: { maxBufferSize: NaN } }, /limits.maxBufferSize/],
    [{ limits: { maxComputeWorkgroupsPerDimension: 0 } }, /maxComputeWorkgroupsPerDimension/],
  ]) {
    await expectFailure(openGpu(options), 'INVALID_ARGUMENT', message);
  }
});

gpuTest("openGpu takes the adapter's own limits, and results count their work", async () => {
  const device = await openGpu({
    limits: { maxBufferSize: 2 ** 50, maxComputeWorkgroupSizeX: 32 },
  });
  try {
    expect(device.limits.maxComputeWorkgroupSizeX).toBe(32);
    expect(device.limits.maxBufferSize).toBeGreaterThan(2 ** 28);
    expect(device.limits.maxBufferSize).toBeLessThan(2 ** 50);
    const { adapter, stats } = (await solve(PROBLEM, { steps: 4, device, precision: 'single' }))
      .info;
    expect(adapter).toEqual(device.info);
    expect([stats.submits, stats.readbacks]).toEqual([1, 1]);
    expect(Math.min(stats.dispatches, stats.bytesMoved)).toBeGreaterThan(0);
    expect(stats.kernelMs >= 0).toBe(device.context.device.features.has('timestamp-query'));
  } finally {
    device.destroy();
  }
});
