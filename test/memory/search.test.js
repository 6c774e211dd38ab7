import { expect, test } from 'vitest';
import { tryCase } from './manufactured.js';

test.each(
  [
    ['integrals and delays in rhs', false, process.env.ALL_CASES ? 70 : 0, [1, 2, 4, 6, 7, 8]],
    ['linear equations of both kinds', true, process.env.ALL_CASES ? 6 : 0, []],
  ].filter(([, , count, seeds]) => count + seeds.length > 0),
)('%s meet their manufactured solutions', async (_, linear, count, seeds) => {
  const results = [];
  for (const seed of count > 0 ? Array.from({ length: count }, (_, k) => k + 1) : seeds)
    results.push(await tryCase(seed, linear));
  expect(results.filter(({ outcome }) => outcome === 'wrong')).toEqual([]);
  const refused = results.filter(({ outcome }) => outcome === 'refused');
  expect(refused.length, JSON.stringify(refused)).toBeLessThanOrEqual(results.length / 20);
});
