import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';

test('the browser bundle, with its WebAssembly and shaders, is under 150 kB gzipped', () => {
  const bundle = readFileSync(new URL('../../dist/browser.js', import.meta.url), 'utf8');
  // "AGFzbQ" is the start of a WebAssembly module in base 64.
  expect(bundle).toContain('AGFzbQ');
  expect(bundle).toContain('@compute');
  expect(gzipSync(bundle).length).toBeLessThan(150_000);
});
