import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Solution, solve, VolterraError } from 'volterra-qtt';
import { ROOT, run } from '../release/support.js';
import { expectFailure } from '../support/failure.js';
import { KINDS, readingsOf } from './kinds.js';

const FIXTURE = 'test/fixtures/solutions-version-1.json';
const casesIn = (fixture) => JSON.parse(readFileSync(`${ROOT}/${fixture}`, 'utf8')).cases;
const cases = casesIn(FIXTURE);

describe.each(Object.keys(KINDS))('a solution of the kind %s', (kind) => {
  test('comes back bit for bit from an object, from text and from a clone', async () => {
    const y = await KINDS[kind]();
    for (const stored of [y.toJSON(), `\uFEFF${JSON.stringify(y, null, 2)}`, structuredClone(y)]) {
      const copy = Solution.fromJSON(stored);
      expect(readingsOf(copy)).toEqual(readingsOf(y));
      expect(copy.info).toEqual(y.info);
      if (y.steps < 1e4) expect(copy.toArray()).toEqual(y.toArray());
    }
  });
});

describe.each([FIXTURE, 'test/fixtures/solutions-a1269c6.json'])('%s', (fixture) => {
  test.each(Object.entries(casesIn(fixture)))('still opens: %s', (_, { stored, readings }) => {
    const y = Solution.fromJSON(stored);
    // Another runtime's exp and pow may differ in the last place.
    readingsOf(y).forEach((value, k) =>
      expect(Math.abs(value - readings[k])).toBeLessThanOrEqual(1e-13 * Math.abs(readings[k])),
    );
    expect(y.info).toMatchObject(stored.info);
  });
});

test('the fixture holds growth, splices and a head', () => {
  for (const kind of ['spliced in full', 'spliced in qtt']) {
    const { parts } = cases[kind].stored.curve;
    expect(parts.length).toBeGreaterThan(1);
    expect(parts[0].growth).toBeGreaterThan(0);
  }
  expect(cases['chosen grid'].stored.curve.head.curve.kind).toBe('adaptive');
  expect(cases.warned.stored.info.warnings).toHaveLength(1);
});

test('spreading a solution stores nothing, and the copy still opens', async () => {
  const y = await KINDS.full();
  const toJSON = vi.spyOn(Solution.prototype, 'toJSON');
  const copy = { ...y };
  expect(Object.values(y)).toContain(y.info);
  expect(toJSON).not.toHaveBeenCalled();
  expect(readingsOf(Solution.fromJSON(copy))).toEqual(readingsOf(y));
  toJSON.mockRestore();
});

test('a clone that an earlier release left in IndexedDB opens', () => {
  const { stored, readings } = cases.full;
  expect(Solution.fromJSON({ steps: 20, tEnd: 10, stored }).get(0)).toBe(readings[2]);
});

test('2^50 steps take kilobytes', async () => {
  const y = await solve({ alpha: 0.5, mass: -1, y0: 1, tEnd: 10 }, { steps: 2 ** 50 });
  expect(JSON.stringify(y).length).toBeLessThan(150_000);
});

test('a solution from a worker, and one that another process opens, read the same', async () => {
  const library = JSON.stringify(new URL('../../dist/node.js', import.meta.url));
  const worker = new Worker(
    `import(${library}).then(async ({ solve }) => {
      const y = await solve({ alpha: 0.5, mass: -1, forcing: Math.sin, y0: 1, tEnd: 10 });
      require('node:worker_threads').parentPort.postMessage([y, y.at(2.5), y.laplace(1)]);
    })`,
    { eval: true },
  );
  const [clone, ...values] = await new Promise((resolve, reject) =>
    worker.on('message', resolve).on('error', reject),
  );
  const y = Solution.fromJSON(clone);
  expect([y.at(2.5), y.laplace(1)]).toEqual(values);

  const opener = `import { readFileSync } from 'node:fs'; import { Solution } from ${library};
    const y = Solution.fromJSON(JSON.parse(readFileSync('${FIXTURE}', 'utf8')).cases.qtt.stored);
    console.log(JSON.stringify([y.at(2.5), y.laplace(1)]));`;
  const here = Solution.fromJSON(cases.qtt.stored);
  const there = await run(ROOT, process.execPath, ['--input-type=module', '-e', opener]);
  expect(JSON.parse(there)).toEqual([here.at(2.5), here.laplace(1)]);
});

describe('damaged data', () => {
  const pathsIn = (value) =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([key, part]) => [
          [key],
          ...pathsIn(part).map((path) => [key, ...path]),
        ])
      : [];

  /** It is refused, or else the damage changed no value. */
  function expectHarmless(damagedJson, original) {
    let y;
    try {
      y = Solution.fromJSON(damagedJson);
    } catch (error) {
      expect(error).toBeInstanceOf(VolterraError);
      return expect(['INVALID_DATA', 'SIZE_LIMIT']).toContain(error.code);
    }
    expect(readingsOf(y)).toEqual(readingsOf(Solution.fromJSON(original)));
  }

  const anyStored = fc.constantFrom(...Object.values(cases).map(({ stored }) => stored));

  test('with any part replaced', () => {
    const odd = fc.oneof(
      fc.jsonValue(),
      fc.double(),
      fc.constantFrom(undefined, 2 ** 50, -1, 0, '', 'AAAAAAAA8H8='),
    );
    fc.assert(
      fc.property(anyStored, fc.nat(), odd, (stored, place, value) => {
        const [copy, paths] = [structuredClone(stored), pathsIn(stored)];
        const path = paths[place % paths.length];
        path.slice(0, -1).reduce((part, key) => part[key], copy)[path.at(-1)] = value;
        expectHarmless(copy, stored);
      }),
      { numRuns: 1500 },
    );
  });

  test('with any character changed, or cut short', () => {
    fc.assert(
      fc.property(
        anyStored,
        fc.nat(),
        fc.constantFrom(...'A7+=",{]-e'),
        fc.boolean(),
        (stored, place, character, cut) => {
          const text = JSON.stringify(stored);
          const at = place % text.length;
          expectHarmless(text.slice(0, at) + (cut ? '' : character + text.slice(at + 1)), stored);
        },
      ),
      { numRuns: 500 },
    );
  });

  test('names its cause', async () => {
    const { stored } = cases.full;
    const circular = structuredClone(stored);
    circular.curve.more = circular.curve;
    for (const [json, pattern] of [
      [{ ...stored, version: 2 }, /version 2.*update/],
      [{ ...stored, format: 'volterra-qtt' }, /its format/],
      [{ ...stored, curve: { ...stored.curve, tEnd: 11 } }, /checksum/],
      ['['.repeat(1e6), /commas and brackets/],
      [circular, /parts/],
      [null, /not an object/],
    ])
      await expectFailure(() => Solution.fromJSON(json), 'INVALID_DATA', pattern);
  });
});

describe('reading', () => {
  const line = (options) => solve({ alpha: 1, mass: 0, forcing: 3, y0: 2, tEnd: 5 }, options);

  test.each([{ steps: 10 }, {}])('times, many values and windows with %j', async (options) => {
    const y = await line(options);
    expect([y.time(0), y.time(y.steps)]).toEqual([0, 5]);
    expect(y.get(1)).toBeCloseTo(2 + 3 * y.time(1), 12);
    expect(y.at([3, 1])).toEqual(Float64Array.of(y.at(3), y.at(1)));
    expect([...y.sample(3, 'linear', [1, 2]).t]).toEqual([1, 1.5, 2]);
    const { t, y: values } = y.sample(3, 'log', [0.04, 4]);
    expect([t[0], t[2]]).toEqual([0.04, 4]);
    expect(values[1]).toBeCloseTo(3.2, 12);
    for (const [call, pattern] of [
      [() => y.at([1, 6]), /t\[1\]/],
      [() => y.time(y.steps + 1), /j must/],
      [() => y.sample(3, 'log', [0, 1]), /log time/],
      [() => y.sample(3, 'linear', [2, 1]), /window\[1\]/],
      [() => y.sample(3, 'linear', [1]), /\[from, to\]/],
    ])
      await expectFailure(call, 'INVALID_ARGUMENT', pattern);
  });

  test('console.log shows the ends, the grid and the warnings', async () => {
    expect(inspect(await line({ steps: 1 }))).toMatch(
      /^Solution: y\(0\) = 2, y\(5\) = 1[67][.\d]*, 1 step in format 'full'$/,
    );
    expect(inspect(await KINDS.warned())).toMatch(/warning RINGING\n {2}\w/);
  });
});
