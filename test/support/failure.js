import { expect } from 'vitest';
import { VolterraError } from 'volterra-qtt';

/** Expects a call, synchronous or not, to fail with this code and a message that matches. */
export async function expectFailure(call, code, pattern) {
  const error = await (async () => call())().then(
    () => expect.unreachable(`expected ${code}`),
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(VolterraError);
  expect(`${error.code}: ${error.message}`).toMatch(new RegExp(`^${code}: `));
  expect(error.message).toMatch(pattern);
  return error;
}
