import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { VolterraError } from 'volterra-qtt';
import { onEvenGrid } from '../../src/cli/table/measurements.js';
import { readTable } from '../../src/cli/table/table.js';

const read = (file, options = {}) =>
  onEvenGrid(readTable(typeof file === 'string' ? Buffer.from(file) : file, options), options);
const withTimes = (times) => `t,y\n${times.map((time, j) => `${time},${j}`).join('\n')}`;
const range = (length, f) => Array.from({ length }, (_, j) => f(j));
const runs = fc.readConfigureGlobal().numRuns;

const VALUES = [-1.5, 0.0001, 1234.5, 7];
const BODY = '0,-1.5\n0.25,0.0001\n0.5,1234.5\n0.75,7\n';
const CLEAN = `t,y\n${BODY}`;
const parted = (delimiter, text = CLEAN) => text.replaceAll(',', delimiter);
const withCommas = (delimiter, text) => parted(delimiter, text).replaceAll('.', ',');
const extended = (cell) => BODY.replaceAll('\n', `,${cell}\n`);
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('every form gives the clean result', () => {
  test.each([
    ['clean', CLEAN],
    ['no header', BODY],
    ['semicolons', parted(';')],
    ['tabs', parted('\t')],
    ['pipes', parted(' | ')],
    ['aligned by spaces', parted('    ').replace(/^/gm, '  ')],
    ['padded commas', parted(' , ')],
    ['commas and tabs', parted(',\t')],
    ['decimal commas and semicolons', withCommas(';')],
    ['decimal commas and tabs', withCommas('\t', BODY)],
    ['decimal commas and spaces', withCommas(' ', BODY)],
    ['quoted decimal commas', CLEAN.replace(/[^,\n]+/g, (cell) => `"${cell.replace('.', ',')}"`)],
    ['thousands', withCommas(';').replace('1234', '1.234')],
    ['a byte-order mark', `\ufeff${BODY}`],
    ['UTF-16', utf16(`\ufeff${CLEAN}`)],
    ['UTF-16, big-endian', utf16(`\ufeff${CLEAN}`).swap16()],
    ['UTF-16 without a mark', utf16(BODY)],
    [
      'Windows-1252',
      Buffer.from(`t,\xb5\x80\n${BODY.replace('-', '\x96')}`, 'latin1'),
      { column: 'µ€' },
    ],
    ['CRLF and Ctrl-Z', `${CLEAN.replaceAll('\n', '\r\n')}\x1a`],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    [
      'comments',
      `# 5" pipe, 1, 2\n${CLEAN.replace('0.5,', '# "a\n0.5,').replace(',7', ',7 # end')}`,
    ],
    ['names in a comment', `# t y\n${parted(' ', BODY)}`, { column: 'y' }],
    ['a title and units', `Run 5, 2024\nRate,4\n\nt,y\ns,1/s\n${BODY}`, { column: 'y' }],
    ['a title alone', `Creep test\n${BODY}`],
    ['a padded title', `Time series,\nx,y\n${BODY}`, { time: 'x' }],
    ['a sep line', `sep=;\n${withCommas(';')}`],
    ['units among spaces', `Time (s) Level (m)\n${parted(' ', BODY)}`, { column: 'level' }],
    ['a name on two lines', `"Time\n(s)",y\n${BODY}`],
    ['blank rows', CLEAN.replaceAll('\n', '\n\n,\n  \n')],
    ['trailing delimiters', CLEAN.replaceAll('\n', ',\n')],
    ['exponents', CLEAN.replace('0.0001', '1.0E-4').replace('1234.5', '+1.2345D+03')],
    ['notes with numbers', parted('\t', `t,y,note\n${extended('run 123456 789012')}`)],
    ['notes among commas', `t,y,note\n${extended('run 123456 789012')}`],
    ['gaps in another column', `t,y,z\n${extended('NaN')}`, { column: 'y' }],
    ['columns by number', extended('9'), { time: '1', column: '2' }],
    ['times second', CLEAN.replace(/(.*),(.*)/g, '$2,$1')],
    ['a skipped line', `4,2\n${BODY}`, { skip: 1 }],
    ['one column', `y\n${VALUES.join('\n# a\n')}\n\n# end`, { step: 0.25 }],
    ['one column, double spaced', `y\n\n${VALUES.join('\n\n')}`, { step: 0.25 }],
    ['one column, decimal commas', withCommas(';', `y\n${VALUES.join('\n')}`), { step: 0.25 }],
    [
      'clock times',
      VALUES.map((y, j) => `12:00:0${j};${y}`).join('\n'),
      { step: 0.25, column: '2' },
    ],
  ])('%s', (_, file, options) => {
    const { start, step, values } = read(file, options);
    expect([start, step, [...values]]).toEqual([0, 0.25, VALUES]);
  });

  test('--decimal settles 1,234', () => {
    const file = 't;y\n0;1,234\n1;5,678';
    expect([...read(file, { decimal: 'comma' }).values]).toEqual([1.234, 5.678]);
    expect([...read(file, { decimal: 'point' }).values]).toEqual([1234, 5678]);
  });

  test('any values in any dialect come back exactly', () => {
    const values = fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), { minLength: 3 });
    const dialect = fc.constantFrom(
      [',', '.'],
      [';', '.'],
      [';', ','],
      ['\t', ','],
      [' ', ','],
      [' ', '.'],
    );
    fc.assert(
      fc.property(
        values,
        dialect,
        fc.constantFrom('', 't_y\n', 'Title\nt_y\ns_m\n'),
        (y, [gap, mark], head) => {
          const text = head + y.map((value, j) => `${j / 2}_${value}\n`).join('');
          const table = read(text.replaceAll('.', mark).replaceAll('_', gap));
          expect([table.step, ...table.values]).toEqual([0.5, ...y.map((value) => value + 0)]);
        },
      ),
      { numRuns: 10 * runs },
    );
  });
});

describe('times', () => {
  let sum = 0;
  test.each([
    ['from 1000', range(50, (j) => (1000 + j / 10).toFixed(1)), 0.1],
    ['since 1970', range(50, (j) => (1.7e9 + j / 1000).toFixed(3)), 0.001],
    ['negative', range(50, (j) => (j - 20) / 50), 0.02],
    ['thirds, to 3 decimals', range(50, (j) => (j / 3).toFixed(3)), 1 / 3],
    ['256 Hz, to milliseconds', range(2000, (j) => (j / 256).toFixed(3)), 1 / 256],
    ['10/63, to 4 digits', range(64, (j) => Number(((10 * j) / 63).toPrecision(4))), 10 / 63],
    ['in single precision', range(500, (j) => Math.fround(j / 100)), 0.01],
    ['summed', range(5000, () => (sum += 0.1)), 0.1],
  ])('%s', (_, times, step) => {
    expect(read(withTimes(times))).toMatchObject({ start: Number(times[0]), step });
  });

  test('a step written in full keeps its digits', () => {
    const { step } = read(withTimes(range(100, (j) => j * Math.PI)));
    expect(Math.abs(step / Math.PI - 1)).toBeLessThan(1e-14);
  });

  test('rounded times are read, and a lost row among them never is', () => {
    const rate = fc.integer({ min: 1, max: 300 });
    fc.assert(
      fc.property(
        rate,
        fc.integer({ min: 4, max: 300 }),
        fc.nat(),
        fc.nat(999),
        (hertz, count, pick, first) => {
          const times = range(count, (j) => ((first + j) / hertz).toFixed(3));
          if (count >= 10) {
            expect(Math.abs(read(withTimes(times)).step - 1 / hertz) * (count - 1)).toBeLessThan(
              2.01e-3,
            );
          }
          times.splice(1 + (pick % (count - 2)), 1);
          expect(() => read(withTimes(times))).toThrow(/uneven/);
        },
      ),
      { numRuns: 10 * runs },
    );
  });

  test('uneven times are resampled on request', () => {
    const file = 't,y\n1,0\n2,10\n5,40\n7,0';
    expect(read(file, { resample: true })).toMatchObject({ start: 1, step: 2 });
    [0, 20, 40, 0].forEach((y, j) =>
      expect(read(file, { resample: true }).values[j]).toBeCloseTo(y, 12),
    );
    expect([...read('0,0\n1,2', { resample: true, steps: 4 }).values]).toEqual([0, 0.5, 1, 1.5, 2]);
  });
});

describe('refusals name the cause', () => {
  const one = { step: 1 };
  test.each([
    ['t,y\n0,1\n1,\n2,3', /^line 3: 'y' holds nothing/],
    ['t,y\n0,\n1,2\n2,3', /^line 2: .*missing/],
    ['# a\r\n\r\n"t\r\n(s)",y\r\n0,1\r\n1,NaN', /^line 6: .*missing/],
    ['NaN,NaN\n1,2\n2,3', /^line 1: .*missing/],
    ['y\n1\n#N/A\n3', /^line 3: .*missing/, one],
    ['y\n1\n\n3\n4', /^line 3: a blank row/, one],
    ['y\n\n3\n4', /^line 2: a blank row/, one],
    ['y\n(3)\n3\n4', /^line 2: .*damaged row/, one],
    ['y\nabout -3.0\n3\n4', /^line 2: .*damaged row/, one],
    ['t,y\nO,1\n1,2\n2,3', /^line 2: .*damaged row/],
    ['t y z\n0 1 2\n1 2\n2 3 4', /^line 3: .*missing/, { column: 'y' }],
    ['t,y\n0,1\n1,2,5\n2,3\n3,4', /^line 3: the row has 3/],
    ['t,y\n0,1\n1,1e999', /^line 3: .*not a finite/],
    ['t,y\n0,1\n1,0x10', /^line 3: .*not a finite/],
    ['t,y\n0,1\n1,2\n2,"3\n3,4', /^line 4: a quote/],
    ['t,y\n0,1\n1,2\n2,3\n4,4\n5,5', /^line 5: the times are uneven.*--resample/],
    ['t,y\n0.000,1\n0.300,2\n0.700,3\n1.000,4', /uneven/],
    ['t,y\n0,1\n1,2\n1,3', /^line 4: times must rise/],
    ['t;y\n0;1,234\n1;2,345', /^line 2: .*--decimal/],
    ['t;y\n0;1.234\n1;2.345', /^line 2: .*--decimal/],
    ['t;y\n0.5;1,234\n1;2', /different decimal marks/],
    ['0,5\n1,7\n2,3', /--delimiter comma or --decimal comma/, one],
    ['t,a,b\n0,1,2\n1,2,3', /--column; the columns are 1 't', 2 'a', 3 'b'/],
    ['n,x,y\n0,1,2\n1,2,3', /--time/, { column: 'y' }],
    ['t,y,y\n0,1,2\n1,2,3', /several columns/, { column: 'y' }],
    [CLEAN, /'z' is not a column/, { column: 'z' }],
    [CLEAN, /both times and values/, { column: 't' }],
    [CLEAN, /3 steps, not 4/, { steps: 4 }],
    ['y\n1\n2', /--step/],
    ['t,y\n0,1', /two rows/],
    ['', /no rows/],
    ['PK\x03\x04\0\0 and so on, in a workbook', /save the table as CSV/],
  ])('%j', (file, message, options) => expect(() => read(file, options)).toThrow(message));

  test('the limits on lines', () => {
    expect(() => read('1,'.repeat(40_000))).toThrow(/65536 characters a line/);
    expect(() => read(Buffer.alloc(2 ** 23 + 1, '\n'))).toThrow(/8388608 lines/);
  });

  test('any bytes give finite measurements or a VolterraError', () => {
    const pieces = fc.constantFrom(
      ...'0123,;.\t \n\n"#-et\r',
      'NaN',
      '1,2\n',
      '1e308',
      '5e-324',
      '\n1;',
    );
    const damaged = fc
      .tuple(
        fc.constantFrom(CLEAN, BODY, withCommas(';'), parted(' ')),
        fc.nat(45),
        fc.nat(3),
        pieces,
      )
      .map(([text, at, length, piece]) => text.slice(0, at) + piece + text.slice(at + length));
    const file = fc.oneof(fc.uint8Array(), fc.string({ unit: pieces, size: 'medium' }), damaged);
    const options = fc.constantFrom(
      {},
      one,
      { resample: true },
      { column: '2', decimal: 'comma' },
      { skip: 2 },
    );
    fc.assert(
      fc.property(file, options, (bytes, chosen) => {
        try {
          const { start, step, values } = read(bytes, chosen);
          return step > 0 && [start, step, ...values].every(Number.isFinite);
        } catch (error) {
          if (!(error instanceof VolterraError)) throw error;
        }
      }),
      { numRuns: 100 * runs },
    );
  });
});
