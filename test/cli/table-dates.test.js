import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { read } from './table-support.js';

const withTimes = (cells, gap = ';') =>
  [`when${gap}y`, ...cells.split('|').map((cell, j) => cell + gap + j)].join('\n');

test.each([
  ['2024-02-28|2024-03-01', [0, 2]],
  ['2023/12/31|2024/1/2', [0, 2]],
  ['2024-01|2024-02|2024-03', [0, 31, 60]],
  ['01/02/2024|13/02/2024', [0, 12]],
  ['2/1/2024|2/13/2024', [0, 12]],
  ['13/01/20|15/01/20', [0, 2]],
  ['31-12-99|02-01-00', [0, 2]],
  ['01.02.2024|03.02.2024', [0, 2]],
  ['01/02/2024|03/02/2024', [0, 2], { dateOrder: 'dmy' }],
  ['01/02/2024|03/02/2024', [0, 60], { dateOrder: 'mdy' }],
  ['24/01/01|24/01/03', [0, 2], { dateOrder: 'ymd' }],
  ['01/02/2024 10:00|01/02/2024 10:05', [0, 300]],
  ['31 Jan 2024|2-Feb-24|February 3, 2024', [0, 2, 3]],
  ['2024-03-31T01:30:00+01:00|2024-03-31T03:30:00+0200|2024-03-31 02:00Z', [0, 3600, 5400]],
  ['2024-01-01T00:00:00.1|2024-01-01T00:00:00,400001', [0, 0.300001]],
  ['2024-01-01|2024-01-01 12:00', [0, 0.5], { timeUnit: 'day' }],
  ['1/13/2024 12:30:00 AM|1/13/2024 12:30:00 PM|1/13/2024 1:00 pm', [0, 43200, 45000]],
  ['0:00:00|12:00:00|36:00:00', [0, 12, 36], { timeUnit: 'hour' }],
  ['59:59.5|60:00.0', [0, 0.5]],
  ['2024-01-01|2024-01-02|2024-01-05|2024-01-06', [1, 4], { from: '2024-01-02', to: 4 }],
])('%s', (cells, times, options) => {
  const { t, warnings } = read(withTimes(cells), options);
  expect([[...t], warnings]).toEqual([times, []]);
});

test.each([
  ['Date,Time,y\n2024-01-01,23:59:00,5\n2024-01-02,00:01:00,6'],
  ['y,Time,Date\n5,23:59:00,2024-01-01\n6,00:01:00,2024-01-02', { time: 'time' }],
  ['stamp y\n2024-01-01 23:59:00 5\n2024-01-02 00:01:00 6', { column: 'y' }],
  ['1/13/2024 11:59:00 AM 5\n1/13/2024 12:01:00 PM 6'],
  ['stamp,seconds,y\n2024-01-01T10:00Z,0,5\n2024-01-01T10:02Z,120,6'],
  ['date,x,y\n2024-01-01,0,5\n2024-01-01,120,6'],
])('the clock of %j is found', (file, options) => {
  const { t, y } = read(file, options);
  expect([...t, ...y]).toEqual([0, 120, 5, 6]);
});

test('any instants come back in any zones, saved in either order', () => {
  const instants = fc.uniqueArray(fc.integer({ min: -2e12, max: 4e12 }), { minLength: 2 });
  const zones = fc.array(fc.constantFrom('Z', '+05:30', '-08:00'), { minLength: 1 });
  const AHEAD = { Z: 0, '+05:30': 330, '-08:00': -480 };
  fc.assert(
    fc.property(instants, zones, fc.boolean(), (all, chosen, newestFirst) => {
      all.sort((a, b) => a - b);
      const cells = all.map((time, j) => {
        const zone = chosen[j % chosen.length];
        return new Date(time + 6e4 * AHEAD[zone]).toISOString().replace('Z', zone);
      });
      const { t } = read(withTimes((newestFirst ? cells.reverse() : cells).join('|')));
      expect([...t]).toEqual(all.map((time) => expect.closeTo((time - all[0]) / 1000, 5)));
    }),
  );
});

test('the summary gives the unit and the order', () => {
  expect(read(withTimes('01/02/2024|13/02/2024')).description).toMatch(
    'in days since 01/02/2024 (day first)',
  );
  expect(read(withTimes('10:00:00|10:00:01')).description).toMatch('in seconds since 10:00:00');
});

test.each([
  ['23:59:59|00:00:00|00:00:02', [0, 1, 3], /pass midnight before line 3/],
  ['00:00:02|00:00:00|23:59:59', [0, 1, 3], /pass midnight before line 4/],
  ['0:30|1:00', [0, 1800], /hours and minutes.*--time-unit minute/],
])('%s is read with a warning', (cells, times, message) => {
  const { t, warnings } = read(withTimes(cells));
  expect([...t]).toEqual(times);
  expect(warnings[0].message).toMatch(message);
});

test.each([
  ['01/02/2024|03/02/2024', /^line 3: .* set --date-order dmy or --date-order mdy$/],
  ['24/01/01|24/01/03', /day first or the year first/],
  ['13/02/2024|02/14/2024', /^line 3: .* does not have the day first/],
  ['13/02/2024|14/02/2024', /^line 2: .* change --date-order/, { dateOrder: 'mdy' }],
  ['2023-02-28|2023-02-29', /^line 3: .* not in the calendar/],
  ['2024-01-01T10:00Z|2024-01-01T11:00', /^line 3: .* time zone in every row or in none/],
  ['2024-01-01|2024-01-02|Total', /^line 4: .* --lines :3/],
  [
    '2024-01-01T10:00Z|2024-01-02T10:00Z',
    /write it like '2024-01-01T10:00Z'/,
    { to: '2024-01-02' },
  ],
])('%s is refused', (cells, message, options) => {
  expect(() => read(withTimes(cells), options)).toThrow(message);
});

describe("--step and the table's own clock", () => {
  test.each([
    ['2024-01-01|2024-01-02|2024-01-03|2024-01-05', /uneven, most of all at line 5/],
    ['10:00:00|10:00:01|10:00:00|10:00:01', /runs backwards at line 4/],
    ['2024-01-03|2024-01-02|2024-01-01', /runs backwards, so the rows are turned round$/],
    ['2024-01|2024-02|2024-03|2024-04', /^$/],
    ['01/11/2024|01/12/2024|01/01/2025', /^$/],
    ['2024-01-01|2024-01-02|soon', /^$/],
  ])('%s', (cells, message) => {
    expect(read(withTimes(cells), { step: 1 }).warnings[0]?.message ?? '').toMatch(message);
  });

  test('of numbers', () => {
    expect(read('t,y\n0,1\n1,1\n3,1', { step: 1 }).warnings).toHaveLength(1);
    expect([...read('t,y\n2,7\n1,8\n0,9', { step: 1 }).y]).toEqual([9, 8, 7]);
  });
});
