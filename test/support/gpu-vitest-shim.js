// The part of Vitest that the GPU suites use, for a browser page or Deno.
export const tests = new Map();

export function test(name, body) {
  if (tests.has(name)) throw new Error(`two tests are called "${name}"`);
  tests.set(name, body);
}

/** Closing the page frees everything. */
export function afterAll() {}

function messageThrownBy(call) {
  try {
    call();
    return '';
  } catch (error) {
    return error.message;
  }
}

const MATCHERS = {
  toBe: Object.is,
  toEqual: (actual, expected) => JSON.stringify(actual) === JSON.stringify(expected),
  toBeLessThan: (actual, bound) => actual < bound,
  toBeLessThanOrEqual: (actual, bound) => actual <= bound,
  toBeGreaterThan: (actual, bound) => actual > bound,
  toMatch: (actual, pattern) => typeof actual === 'string' && pattern.test(actual),
  toThrow: (call, pattern) => pattern.test(messageThrownBy(call)),
};

export function expect(actual, note = '') {
  const matchers = Object.entries(MATCHERS).map(([name, holds]) => [
    name,
    (expected) => {
      if (!holds(actual, expected))
        throw new Error(`${note} expected ${actual} ${name} ${expected}`);
    },
  ]);
  return Object.fromEntries(matchers);
}

expect.unreachable = (message) => {
  throw new Error(message);
};
