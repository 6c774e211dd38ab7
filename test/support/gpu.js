// Devices for the GPU suites, which run both under Dawn and in Chromium.
import { afterAll, expect, test } from 'vitest';
import { Task } from '../../src/base/task.js';
import { requestAdapter } from '../../src/gpu/adapter.js';
import { openGpu } from '../../src/gpu/gpu.js';
import { loadWebGpu } from '../../src/gpu/platform-node.js';
import { openSession } from '../../src/gpu/session.js';

const { webGpu, missing } = await loadWebGpu()
  .then(async (found) => (await requestAdapter(found)) && { webGpu: found })
  .catch((error) => ({ missing: error.message }));

/** A test that cannot run here. It says so loudly, and in CI it fails. */
export function unavailable(name, reason) {
  if (globalThis.process?.env.CI === 'true') {
    return test(name, () => expect.unreachable(`CI may skip nothing, but ${reason}`));
  }
  globalThis.process?.stderr.write(`*** SKIPPED: ${name}: ${reason}\n`);
  test(name, (context) => context.skip(reason));
}

export function gpuTest(name, body) {
  if (missing) unavailable(name, missing);
  else test(name, body);
}

/** The two ways to plan a transform, by what the adapter is said to be. */
export const PLANS = ['software', 'hardware'];

function posing(plan) {
  return { vendor: 'test', architecture: plan, isFallbackAdapter: plan === 'software' };
}

/** A device at WebGPU's default limits, which poses as `plan`. */
export async function newDevice(plan = 'software') {
  const device = await (await requestAdapter(webGpu)).requestDevice();
  return Object.defineProperty(device, 'adapterInfo', { value: posing(plan) });
}

/** Runs `body` with a `Gpu` of its own, and the device under it. */
export async function withGpu({ plan, limits }, body) {
  const device = await newDevice(plan);
  const gpu = await openGpu({ device, limits });
  try {
    return await body(gpu, device);
  } finally {
    gpu.destroy();
    device.destroy();
  }
}

const shared = new Map();

/** One `Gpu` a plan for all tests of a file, since compiling its kernels takes most of their time. */
export function sharedGpu(plan = 'software') {
  if (!shared.has(plan))
    shared.set(
      plan,
      newDevice(plan).then((device) => openGpu({ device })),
    );
  return shared.get(plan);
}

afterAll(async () => {
  for (const gpu of shared.values()) (await gpu).destroy();
});

export async function withSession(gpu, body, { precision = 'double', signal } = {}) {
  const session = await openSession(gpu, { precision, task: Task.start({ signal }) });
  try {
    return await body(session);
  } finally {
    session.close();
  }
}

/** Runs `body` while `navigator.gpu` is `standIn`. */
export async function withWebGpu(standIn, body) {
  const madeUp = !globalThis.navigator;
  globalThis.navigator ??= {};
  Object.defineProperty(navigator, 'gpu', { value: standIn, configurable: true });
  try {
    return await body();
  } finally {
    delete navigator.gpu;
    if (madeUp) delete globalThis.navigator;
  }
}

/** Runs `body` where the adapter poses as `plan`. It gets the devices opened so far; `prepare` gets each first. */
export async function withAdapter({ plan, prepare, limits = {} }, body) {
  const devices = [];
  const requestDevice = async () => {
    const device = await newDevice(plan);
    const lowered = {};
    for (const name in device.limits) lowered[name] = limits[name] ?? device.limits[name];
    Object.defineProperty(device, 'limits', { value: lowered });
    prepare?.(device);
    devices.push(device);
    return device;
  };
  const adapter = { info: posing(plan), limits: {}, features: new Set(), requestDevice };
  try {
    return await withWebGpu({ requestAdapter: async () => adapter }, () => body(devices));
  } finally {
    for (const device of devices) device.destroy();
  }
}

/** Sends the calls of a method through `wrapper`, which gets the original first. Gives a way back. */
export function intercept(target, method, wrapper) {
  const original = target[method].bind(target);
  const value = (...args) => wrapper(original, ...args);
  Object.defineProperty(target, method, { value, configurable: true });
  return () => delete target[method];
}

/** The error that a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    () => expect.unreachable('the call did not fail'),
    (error) => error,
  );
}
