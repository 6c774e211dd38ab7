import { expect, test } from 'vitest';

/** A test that cannot run on this machine. It says so loudly, and in CI it fails. */
export function unavailable(name, reason) {
  if (globalThis.process?.env.CI === 'true') {
    return test(name, () => expect.unreachable(`CI may skip nothing, but ${reason}`));
  }
  globalThis.process?.stderr.write(`*** SKIPPED: ${name}: ${reason}\n`);
  test(name, (context) => context.skip(reason));
}
