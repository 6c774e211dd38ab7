import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { VolterraError } from 'volterra-qtt';
import { recordOf, tableOf } from '../../src/cli/table/record.js';

const WORKBOOK = readFileSync(new URL('../fixtures/tables/workbook.xlsx', import.meta.url));
const read = async (bytes, flags = {}) => recordOf(await tableOf(bytes, flags), flags);

/** The workbook with these rows in its second sheet, and nothing in the later ones. */
function withSheet(rows, more = {}) {
  const parts = { ...unzipSync(WORKBOOK), ...more };
  for (const k of [2, 3, 4, 5]) {
    const xml = `<worksheet><sheetData>${k === 2 ? rows : ''}</sheetData></worksheet>`;
    parts[`xl/worksheets/sheet${k}.xml`] = strToU8(xml);
  }
  return zipSync(parts);
}

const cellOf = (value, address) =>
  typeof value === 'number'
    ? `<c r="${address}"><v>${value}</v></c>`
    : `<c r="${address}" t="${value[0] === '#' ? 'e' : 'str'}"><v>${value}</v></c>`;
const rowsOf = (...rows) =>
  rows
    .map((cells, j) => cells.map((cell, k) => cellOf(cell, 'BCD'[k] + (j + 3))).join(''))
    .map((cells, j) => `<row r="${j + 3}">${cells}</row>`)
    .join('');

test.each([
  [{ sheet: 'stress', column: 'G' }, [1, 4, 16, 64, 256]],
  [{ sheet: '3' }, Array.from({ length: 11 }, (_, j) => j / 10)],
  [{ sheet: 'Days' }, [0, 1, 9]],
  [{ sheet: 'Hours', timeUnit: 'hour' }, [0, 12, 30]],
])('the times of %j', async (flags, times) => {
  expect([...(await read(WORKBOOK, flags)).t]).toEqual(times);
});

test('the only sheet with numbers is taken, and any numbers come back exactly', async () => {
  const values = fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), { minLength: 2 });
  const check = async (y, decimal) => {
    const bytes = withSheet(rowsOf(['t', 'y'], ...y.map((value, j) => [j + 1.125, value])));
    const record = await read(bytes, { decimal });
    expect([record.t[0], ...record.y]).toEqual([1.125, ...y.map((value) => value + 0)]);
    expect(record.description).toMatch("sheet 'Stress'");
  };
  await fc.assert(fc.asyncProperty(values, fc.constantFrom(undefined, 'comma'), check), {
    numRuns: 10,
  });
});

test('numbers may be text, and rows unsplit', async () => {
  const mixed = withSheet(rowsOf(['t', 'y'], [0.5, '1,5'], [1, '2,5']));
  for (const bytes of [mixed, withSheet(rowsOf(['t;y'], ['0;1,5'], ['1;2,5']))])
    expect([...(await read(bytes)).y]).toEqual([1.5, 2.5]);
});

/** Sets the unpacked size that an archive declares for its last part. */
function declaring(size, archive) {
  const bytes = Buffer.from(archive);
  bytes.writeUInt32LE(size, bytes.lastIndexOf('PK\x01\x02') + 24);
  return bytes;
}

const filler = (length) => ({ 'xl/filler.xml': new Uint8Array(length).fill(32) });

test.each([
  ['several sheets', () => WORKBOOK, /--sheet; the sheets are 1 'Read me', 2 'Stress'/],
  ['no such sheet', () => WORKBOOK, /'9' is not a sheet/, { sheet: '9' }],
  ['--sheet for text', () => strToU8('0,1\n1,2'), /--sheet is for .xlsx/, { sheet: '1' }],
  ['an error cell', () => withSheet(rowsOf([0, 1], [1, '#DIV/0!'], [2, 3])), /^line 4: .*missing/],
  ['half a file', () => WORKBOOK.subarray(0, 2000), /damaged/],
  ['another archive', () => zipSync({ 'content.xml': strToU8('<a/>') }), /no .xlsx workbook/],
  ['the old format', () => Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old .xls format/],
  ['a far row', () => withSheet('<row r="99999999999"/>'), /8388608 lines/],
  ['a row that is no number', () => withSheet('<row r="1e12"/>'), /damaged/],
  ['a far cell', () => withSheet(`<row>${cellOf(1, 'XFD1048576')}</row>`), /33554432 cells/],
])('%s is refused', async (_, bytes, message, flags) => {
  await expect(read(bytes(), flags)).rejects.toThrow(message);
});

test('a small file may not unpack to a huge one', async () => {
  // Deflate packs at most 1032 to 1, so the part must be this long to be believed.
  const parts = { ...unzipSync(WORKBOOK), ...filler(300_000) };
  const archive = Buffer.from(zipSync(parts, { level: 0 }));
  await expect(read(declaring(2 ** 28, archive))).rejects.toThrow(/256 MiB when unpacked/);
});

test('a changed byte gives the same numbers or a VolterraError', async () => {
  let answers = 0;
  const check = async (at, byte) => {
    const bytes = Buffer.from(WORKBOOK).fill(byte, at, at + 1);
    const result = await read(bytes, { sheet: 'Stress', column: 'G' }).catch((error) => error);
    if (result instanceof VolterraError) return;
    expect([...result.y]).toEqual([3, 2, 1.5, 1.25, 1.125]);
    answers++;
  };
  const numRuns = process.env.ALL_CASES ? 2000 : 40;
  await fc.assert(fc.asyncProperty(fc.noBias(fc.nat(WORKBOOK.length - 1)), fc.nat(255), check), {
    numRuns,
  });
  expect(answers / numRuns).toBeGreaterThan(0.1);
}, 120_000);
