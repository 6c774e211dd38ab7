import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { VolterraError } from 'volterra-qtt';
import { read } from './table-support.js';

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
    ['a note that starts with a number', parted('\t', `t,y,note\n${extended('20 C; 5 mm')}`)],
    ['one note', `t,y,note\n${BODY.replace('-1.5', '-1.5,20 C')}`],
    ['declared names', `# columns: y t\n# units: m s\n#\n${BODY.replace(/(.*),(.*)/g, '$2 $1')}`],
    [
      'declared names among commas',
      `# Columns: y, t\n# a, b\n${BODY.replace(/(.*),(.*)/g, '$2,$1')}`,
    ],
    [
      'declared names with units',
      `# columns = Level (m) Time (s)\n${BODY.replace(/(.*),(.*)/g, '$2\t$1')}`,
    ],
    ['missing values at the ends', `t,y\n-1,NaN\nNaN,3\n${BODY}1,\n#N/A,#N/A`],
    ['zeros as padding', `${CLEAN}0,0\n`],
    ['a repeated row as padding', `${CLEAN}-999,-999\n-999,-999`],
    ['padding at the start', `t,y\n-999,-999\n-999,-999\n${BODY}NaN,NaN\n0,0`],
    ['a last row cut short', `${parted(' ')}1`],
    ['newest first', `t,y\n${BODY.trim().split('\n').reverse().join('\n')}`],
    ['rows in quotes', CLEAN.replace(/.+/g, '"$&"')],
    [
      'rows in quotes, under a title',
      `Creep\n${withCommas(';').replace(/.+/g, '"$&"').replace(';y', ';""y""')}`,
    ],
    ['the names again', CLEAN.replace('0.5,', 'Block 2\nRate,4\nt,y\n0.5,'), { column: 'y' }],
    [
      'names and units again',
      parted(' ', `t,y\ns,m\n${BODY.replace('0.5,', 'Block\nt,y\ns,m\n0.5,')}`),
    ],
    ['more names than columns', `t  y  the rate\n${parted(' ', BODY)}`, { column: 'y' }],
    ['a title of many words', `The time of day\n${parted(' ', BODY)}`],
    ['days second', `y,day\n${BODY.replace(/(.*),(.*)/g, '$2,$1')}`],
    ['a row out of order', 't,y\n0,-1.5\n0.5,1234.5\n0.25,0.0001\n0.75,7'],
    ['the first two rows swapped', 't,y\n0.25,0.0001\n0,-1.5\n0.5,1234.5\n0.75,7'],
    ['a stretch of time', `t,y\n-2,1\n-1,NaN\n${BODY}1,\n2,5`, { from: -1, to: 1.5 }],
    ['the second run', `t,y\n0,1\n1,2\n2,3\n${BODY}The end,`, { lines: [5, 8] }],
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
    const { t, step, y } = read(file, options);
    expect([t[0], step, [...y]]).toEqual([0, 0.25, VALUES]);
  });

  test.each([
    ['t\ty\n0\t1,234\n1\t5,210.5', [1234, 5210.5]],
    ['t;y\n0;1.234\n1;5.210,5', [1234, 5210.5]],
    ['t;y\n0;1.234\n1;1.000.000', [1234, 1e6]],
    ['t\ty\tz\n0\t1.234\t1.000,5\n1\t2.345\t3', [1234, 2345]],
    ['t\ty\tz\n0\t1.234\t192.168.100.200\n1\t2.345\t192.168.100.200', [1.234, 2.345]],
  ])('one cell settles the thousands of %j', (file, values) => {
    expect([...read(file, { column: 'y' }).y]).toEqual(values);
  });

  test('words that outnumber the columns serve as names with a warning', () => {
    const { y, warnings } = read('time stress rate force\n0 1 7\n1 2 7', { column: 'stress' });
    expect([...y, warnings[0].message]).toEqual([1, 2, expect.stringMatching(/4 words for 3/)]);
  });

  test('a falling column that may be no clock is turned round with a warning', () => {
    expect(read('E/V,I\n3,1\n2,2\n1,4').warnings[0].message).toMatch(/--step.*--column 2/);
  });

  test('--decimal settles 1,234', () => {
    const file = 't;y\n0;1,234\n1;5,678';
    expect([...read(file, { decimal: 'comma' }).y]).toEqual([1.234, 5.678]);
    expect([...read(file, { decimal: 'point' }).y]).toEqual([1234, 5678]);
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
          expect([table.step, ...table.y]).toEqual([0.5, ...y.map((value) => value + 0)]);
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
    ['256 Hz, to 4 decimals', range(2000, (j) => (j / 256).toFixed(4)), 1 / 256],
    ['10/63, to 4 digits', range(64, (j) => Number(((10 * j) / 63).toPrecision(4))), 10 / 63],
    ['in single precision', range(500, (j) => Math.fround(j / 100)), 0.01],
    ['summed', range(5000, () => (sum += 0.1)), 0.1],
  ])('%s', (_, times, step) => {
    expect(read(withTimes(times))).toMatchObject({ origin: Number(times[0]), step });
  });

  test('a step written in full keeps its digits', () => {
    const { step } = read(withTimes(range(100, (j) => j * Math.PI)));
    expect(Math.abs(step / Math.PI - 1)).toBeLessThan(1e-14);
  });

  test('rounded times give their step and stay as written; a lost row makes them uneven', () => {
    const rate = fc.integer({ min: 1, max: 20 });
    fc.assert(
      fc.property(rate, fc.integer({ min: 4, max: 300 }), fc.nat(), (hertz, count, pick) => {
        const times = range(count, (j) => (j / hertz).toFixed(3));
        const even = read(withTimes(times));
        expect([...even.t]).toEqual(times.map(Number));
        expect(Math.abs(even.step - 1 / hertz) * (count - 1)).toBeLessThan(1.01e-3);
        times.splice(1 + (pick % (count - 2)), 1);
        const { t, step } = read(withTimes(times));
        expect([step, ...t]).toEqual([undefined, ...times.map(Number)]);
      }),
      { numRuns: 10 * runs },
    );
  });

  test('no step moves a time by over a fiftieth of itself, or a whole number at all', () => {
    const counts = { even: 0, uneven: 0 };
    const nudges = fc.array(fc.constantFrom(0, 0, 0, 0, 1, -1), { minLength: 3, maxLength: 12 });
    const unit = fc.constantFrom(1, 10, 1000);
    fc.assert(
      fc.property(nudges, fc.integer({ min: 3, max: 400 }), unit, (offsets, gap, scale) => {
        const times = offsets.map((offset, j) => (gap * j + offset) / scale);
        const { step } = read(withTimes(times));
        counts[step === undefined ? 'uneven' : 'even']++;
        for (const [j, time] of step === undefined ? [] : times.entries()) {
          const allowed = Number.isInteger(time) ? 1e-8 * step : step / 50;
          expect(Math.abs(times[0] + j * step - time)).toBeLessThanOrEqual(allowed);
        }
      }),
      { numRuns: 300 },
    );
    expect(Math.min(counts.even, counts.uneven)).toBeGreaterThan(20);
  });

  test.each([
    [[1, 2, 5, 7]],
    [[1, 10, 20, 30]],
    [[0.1, 100, 200, 300]],
    [[0, 333, 667, 1000]],
    [[0, 0.004, 0.008, 0.012, 0.016, 0.02, 0.023, 0.027, 0.031]],
    [['0.000', '0.300', '0.700', '1.000']],
    [[998.8, 999.4, 1000, 1001, 1001, 1002]],
  ])('%j stay as written', (times) => {
    expect(read(withTimes(times))).toMatchObject({ t: Float64Array.from(times), step: undefined });
  });

  test('with --step, rows that are left out keep their time', () => {
    expect([...read('y\nNaN\n1\n2\n3\n4', { step: 0.1, to: 0.3 }).t]).toEqual([0.1, 0.2, 0.3]);
  });

  test('any one row that is moved among the others is put back', () => {
    const place = fc.integer({ min: 1, max: 18 });
    fc.assert(
      fc.property(place, place, (from, to) => {
        const rows = range(20, (j) => `${j * j},${j}`);
        rows.splice(to, 0, ...rows.splice(from, 1));
        expect([...read(rows.join('\n')).y]).toEqual(range(20, Number));
      }),
    );
  });
});

test('the summary says what was done to which lines', () => {
  const file = 't,y\n-1,NaN\n0,1\n2,3\n1,2\n3,4\n3,5\n4,5\n5,5\n60,6\n61,7\n62,7\n0,0\n0,0';
  expect(read(file, { to: 61, origin: -2 }).description.split('; ')).toEqual([
    '9 rows of y against t, uneven times from 0 to 61',
    'line 2 left out (missing values)',
    'lines 13-14 left out (padding)',
    'line 12 left out (outside --from and --to)',
    'line 5 moved into the order of time',
    'line 7 read as a jump (repeated time)',
    'line 10 joined to the row before by a line, across a pause',
    'the history starts at -2',
  ]);
});

describe('refusals name the cause', () => {
  const one = { step: 1 };
  test.each([
    ['t,y\n0,1\n1,\n2,3', /^line 3: 'y' has a missing value inside .* by a line$/],
    ['t,y\n0,1\n1,1\n2,\n3,3\n4,3', /^line 4: .* --to 1 or --from 3$/],
    ['t,y\ns,A\n0,1\n1,2\nt,y\ns,mA\n2,3', /^line 6: 't' holds 's'/],
    ['t,a,b\n0,1,2\n1,1,2\nt,b,a\n2,2,1', /^line 4: 't' holds 't'/, { column: 'a' }],
    ['t;y\n0;1,000.5\n1;2,5', /^line 3: .*decimal mark is the point/],
    [CLEAN, /--time-unit is for dates/, { timeUnit: 'day' }],
    [CLEAN, /is a date, but the times are numbers/, { from: '2024-01-31' }],
    ['# a\r\n\r\n"t\r\n(s)",y\r\n0,1\r\nNaN,1\r\n2,3', /^line 6: .*missing/s],
    ['t,y\n0,NaN\n1,NaN', /two rows/],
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
    [
      withTimes([0, 1, 2, 0.5, 1.5, 2.5]),
      /^line 5: the clock restarts.* --lines 1:4 or --lines 5:$/,
    ],
    [withTimes([0, 1, 0, 1]), /^line 4: the clock restarts/],
    [withTimes([5, 6, 7, 0.1]), /^line 5: the clock restarts/],
    [withTimes([0, 1, 200, 3, 4]), /^line 5: the clock restarts/],
    [withTimes([3, 2, 1, 0, 3, 2, 1]), /^line 6: the clock restarts.* --lines 1:5 or --lines 6:$/],
    [withTimes([1, 1, 1]), /every row has the time 1/],
    [CLEAN, /two rows .* between --from and --to/, { from: 0.6 }],
    [CLEAN, /after the first row.*--from 0.3/, { origin: 0.3 }],
    ['t,a,b\n0,1 N,2\n1,2 N,3', /--column/],
    ['t;y\n0;1,234\n1;2,345', /^line 2: .*--decimal/],
    ['t;y\n0;1.234\n1;2.345', /^line 2: .*--decimal/],
    ['t;y\n0.5;1,234\n1;2', /different decimal marks/],
    ['0,5\n1,7\n2,3', /--delimiter comma or --decimal comma/, one],
    ['t,a,b\n0,1,2\n1,2,3', /--column; the columns are 1 't', 2 'a', 3 'b'/],
    ['n,x,y\n0,1,2\n1,2,3', /--time/, { column: 'y' }],
    ['t,y,y\n0,1,2\n1,2,3', /several columns/, { column: 'y' }],
    [CLEAN, /'z' is not a column/, { column: 'z' }],
    [CLEAN, /both times and values/, { column: 't' }],
    ['y\n1\n2', /--step/],
    ['time,y\n1,\n2,', /needs a column of values$/],
    ['t,y\n0,1', /two rows/],
    ['', /no rows/],
    ['\x1f\x8b\x08\0\0 and so on, in an archive', /save the table as CSV/],
  ])('%j', (file, message, options) => expect(() => read(file, options)).toThrow(message));

  test.each([
    ['t,y,z\nO,1,0\n1,2,0\n2,3,0', { column: 'y' }],
    ['y\n(1)\n2\n3', one],
    ['t,y\n1,2\n2,3\nTotal,5'],
    ['t y\n1 2\n2 3\nEnd of the file'],
    ['t,y\n1,2\n2,3\n1,7\n2,8'],
    ['t,y\n1,2\n2,3\n3,\n4,8'],
  ])('the first advice on %j works', (file, options) => {
    let message;
    try {
      read(file, options);
    } catch (error) {
      ({ message } = error);
    }
    const [, first, last, to] = /--lines (\d*):(\d*)|--to (\d+)/.exec(message);
    const cure = to
      ? { to: Number(to) }
      : { lines: [Number(first || 1), Number(last || Infinity)] };
    expect([...read(file, { ...options, ...cure }).y]).toEqual([2, 3]);
  });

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
      { from: 0.25 },
      { column: '2', decimal: 'comma' },
      { skip: 2 },
    );
    let answers = 0;
    fc.assert(
      fc.property(file, options, (bytes, chosen) => {
        try {
          const { t, y } = read(bytes, chosen);
          answers++;
          const rises = t.every((time, j) => j === 0 || time >= t[j - 1]) && t.at(-1) > t[0];
          return rises && [...t, ...y].every(Number.isFinite);
        } catch (error) {
          if (!(error instanceof VolterraError)) throw error;
        }
      }),
      { numRuns: 100 * runs },
    );
    expect(answers / (100 * runs)).toBeGreaterThan(0.1);
  });

  test('damage to one cell changes no other row, or is refused at its line', () => {
    const clean = range(8, (j) => [j, 10.5 + j]);
    const piece = fc.constantFrom(
      '',
      'NaN',
      '7.25',
      ' 7.25 ',
      '"7.25"',
      '7e1',
      '-',
      'x',
      '1,5',
      '"',
    );
    let answers = 0;
    const check = (row, cell, gap) => {
      const rows = clean.map(([t, y], j) => t + gap + (j === row ? cell : y));
      let record;
      try {
        record = read([`t${gap}y`, ...rows].join('\n'));
      } catch (error) {
        return expect(error.message).toMatch(new RegExp(`line ${row + 2}\\b`));
      }
      answers++;
      const others = [...record.t].map((t, j) => [t, record.y[j]]).filter(([t]) => t !== row);
      expect(others).toEqual(clean.toSpliced(row, 1));
    };
    fc.assert(
      fc.property(fc.nat(7), piece, fc.constantFrom(...',;\t '), (...args) => void check(...args)),
      { numRuns: 300 },
    );
    expect(answers).toBeGreaterThan(100);
  });
});
