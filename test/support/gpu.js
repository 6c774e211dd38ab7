// Devices for the GPU suites, which run under Dawn, in Chromium and under Deno.
import { afterAll, expect, test } from 'vitest';
import { Task } from '../../src/base/task.js';
import { requestAdapter } from '../../src/engines/gpu/adapter.js';
import { openGpu } from '../../src/engines/gpu/gpu.js';
import { loadWebGpu } from '../../src/engines/gpu/platform-node.js';
import { openSession } from '../../src/engines/gpu/session.js';
import { unavailable } from './gpu-skip.js';

const { webGpu, missing } = await loadWebGpu()
  .then(async (found) => (await requestAdapter(found)) && { webGpu: found })
  .catch((error) => ({ missing: error.message }));

// Dawn polls in a busy loop while it waits, which takes a core from a software adapter.
if (globalThis.process && !globalThis.Deno) {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  const nap = () => setImmediate(() => nap(Atomics.wait(cell, 0, 0, 0.1))).unref();
  nap();
}

export function gpuTest(name, body, timeout) {
  if (missing) unavailable(name, missing);
  else test(name, body, timeout);
}

/** The two ways to plan a transform, by what the adapter is said to be. */
export const PLANS = ['software', 'hardware'];

const posingAs = (plan) => ({ vendor: 'test', isFallbackAdapter: plan === 'software' });

/** Gives `target` other values for some properties. Gives a function that takes them back. */
export function override(target, values) {
  for (const [name, value] of Object.entries(values)) {
    Object.defineProperty(target, name, { value, configurable: true });
  }
  return () => Object.keys(values).forEach((name) => Reflect.deleteProperty(target, name));
}

/** Sends the calls of a method through `wrapper`, which gets the original first. */
export function intercept(target, method, wrapper) {
  const original = target[method].bind(target);
  return override(target, { [method]: (...args) => wrapper(original, ...args) });
}

const devices = [];
afterAll(() => devices.forEach((device) => device.destroy()));

/** A device at WebGPU's default limits. */
export async function newDevice() {
  const device = await (await requestAdapter(webGpu)).requestDevice();
  devices.push(device);
  return device;
}

let common;

/** One device for most tests of a file. It keeps the compiled kernels, which take most of their time. */
export function commonDevice() {
  return (common ??= newDevice());
}

/** A new `Gpu` that plans as for `plan`. */
export async function testGpu({ plan = 'software', limits, device } = {}) {
  device ??= await commonDevice();
  override(device, { adapterInfo: posingAs(plan) });
  return openGpu({ device, limits });
}

const shared = {};

export function sharedGpu(plan = 'software') {
  return (shared[plan] ??= testGpu({ plan }));
}

export async function withSession(gpu, body, { precision = 'double' } = {}) {
  const session = await openSession(await gpu, { precision, task: Task.start() });
  try {
    return await body(session);
  } finally {
    session.close();
  }
}

/** Runs `body` while `navigator.gpu` offers an adapter that poses as `plan`, or else none. */
export async function withAdapter(plan, requestDevice, body) {
  const adapter = { info: posingAs(plan), limits: {}, features: new Set(), requestDevice };
  const gpu = {
    requests: 0,
    requestAdapter: async () => (++gpu.requests && plan ? adapter : null),
  };
  const restore = globalThis.navigator
    ? override(navigator, { gpu })
    : override(globalThis, { navigator: { gpu } });
  try {
    return await body(gpu);
  } finally {
    restore();
  }
}

/** The error that a promise rejects with. */
export function failureOf(promise) {
  return promise.then(
    () => expect.unreachable('the call did not fail'),
    (error) => error,
  );
}
