import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Qtt, VolterraError } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { fixture } from '../support/plain.js';

const good = () => Qtt.fromArray([1, 2, 4, 3, 0, 1, 5, 2]).toJSON();

test('a stored version-1 file opens whole', () => {
  // 1 / sqrt(j + 1) on 2^36 points. This file must never be regenerated.
  const stored = fixture('qtt-version-1');
  const q = Qtt.fromJSON(stored);
  expect(q.length).toBe(2 ** 36);
  for (const j of [0, 1, 1000, 2 ** 32 + 7, 2 ** 36 - 1])
    expect(q.get(j) * Math.sqrt(j + 1)).toBeCloseTo(1, 7);
  expect(q.toJSON().cores).toEqual(stored.cores);
});

test('text, objects and a byte-order mark all give the same train, which shares nothing with them', () => {
  const json = good();
  const q = Qtt.fromJSON(json);
  for (const text of [
    JSON.stringify(q),
    `\uFEFF${JSON.stringify(json, null, 2).replaceAll('\n', '\r\n')}`,
  ]) {
    expect(Qtt.fromJSON(text).toArray()).toEqual(q.toArray());
  }
  json.cores[0][0] = 99;
  expect(q.get(0)).toBeCloseTo(1, 12);
});

test.each([
  ['{"format":', /damaged/],
  [null, /not an object/],
  [{ ...good(), format: 'other' }, /format/],
  [{ ...good(), version: 2 }, /version 2.*update/],
  [{ ...good(), ranks: [1, 2, 1] }, /ranks must list 4/],
  [{ ...good(), ranks: [2, 2, 2, 1] }, /start and end with 1/],
  [{ ...good(), ranks: [1, 1e15, 1e15, 1] }, /core 0 must have/],
  [{ ...good(), cores: [] }, /cores/],
  [
    { format: 'volterra-qtt', version: 1, ranks: [1, 1], cores: [[1, null]] },
    /number 1 of core 0 is null/,
  ],
  ['['.repeat(1e6), /over 1000/],
])('damaged JSON %# is refused', (json, pattern) =>
  expectFailure(() => Qtt.fromJSON(json), 'INVALID_DATA', pattern),
);

test('too many numbers are refused before parsing', () =>
  expectFailure(() => Qtt.fromJSON('1,'.repeat(2 ** 23 + 2000)), 'SIZE_LIMIT', /2\^23/));

test('any change to the JSON gives finite values or a VolterraError', () => {
  const text = JSON.stringify(good());
  const edited = fc
    .tuple(
      fc.nat(text.length),
      fc.nat(5),
      fc.constantFrom('', ',', ']', '[', 'e308', '-', '"', 'null', '0', '1e999', '{'),
    )
    .map(([at, cut, insert]) => text.slice(0, at) + insert + text.slice(at + cut));
  const replaced = fc
    .tuple(fc.constantFrom('format', 'version', 'ranks', 'cores'), fc.anything())
    .map(([key, value]) => ({ ...good(), [key]: value }));
  fc.assert(
    fc.property(fc.oneof(edited, replaced, fc.anything()), (json) => {
      try {
        const q = Qtt.fromJSON(json);
        return [...q.toArray(), q.norm(), ...q.round().toArray()].every(Number.isFinite);
      } catch (error) {
        return error instanceof VolterraError;
      }
    }),
    { numRuns: 80 * fc.readConfigureGlobal().numRuns },
  );
});
