import fc from 'fast-check';
import jsep from 'jsep';
import { describe, expect, test } from 'vitest';
import { VolterraError } from '../../src/base/errors.js';
import { parseFormula } from '../../src/formula/formula.js';
import { parseSize } from '../../src/formula/size.js';

const runs = { numRuns: 100 * fc.readConfigureGlobal().numRuns };

describe('parseFormula', () => {
  test.each([
    ['-t^2', 3, -9],
    ['-t**2', 3, -9],
    ['(-t)^2', 3, 9],
    ['2^-t', 3, 0.125],
    ['2^-t^2', 2, 1 / 16],
    ['2^t^2', 3, 512],
    ['2^-t*4', 1, 2],
    ['2*t^2+1', 3, 19],
    ['1 - t - 1', 3, -3],
    ['12/t/2', 3, 2],
    ['1--t', 3, 4],
    [' 1.5E+1 +\t.5 + 2. ', 0, 17.5],
    ['exp(-t) * cos (5*t)', 0.3, Math.exp(-0.3) * Math.cos(1.5)],
    ['gamma(t) + ln(e) + cos(pi)', 5, 24],
    ['max(t, 1) + min(t, 1) + mod(-t, 2)', 3, 5],
    ['step(t - 1)', 1, 1],
    ['step(t - 1)', 0.99, 0],
    ['8*(t <= 1)', 1, 8],
    ['t > 0 && t < 1', 2, 0],
    ['t < 0 || 5', 2, 1],
    ['!t + (t != 0) + (t == 0)', 0, 2],
    ['t<1?.5:t<2?1:2', 1.5, 1],
    ['(t>1)?.5:0', 2, 0.5],
    ['t > 0 ? sin(t)/t : 1', 0, 1],
    ['sqrt(t) < 1', -1, NaN],
    ['step(log(t))', -1, NaN],
    ['sqrt(t) ? 1 : 2', -1, NaN],
  ])('%s at %d', (text, t, value) => expect(parseFormula(text)(t)).toBe(value));

  test.each([
    ['', /at the end.*expected a number/],
    ['t +', /at the end/],
    ['2t', /character 1 .*write \*/],
    ['2 t', /character 3 .*operator/],
    ['2(t)', /character 2 /],
    ['1,5', /character 2 /],
    ['t;', /character 2 /],
    ['max(1 2)', /character 7 /],
    ['(t', /expected \)/],
    ['t)', /character 2 /],
    ['1 + x', /character 5 .*unknown name/],
    ['t + sin', /character 5 .*brackets/],
    ['sin(1, 2)', /one argument/],
    ['t % 2', /character 3 .*unknown operator/],
    ['1 + (0 < t < 1)', /character 5 .*do not chain/],
    ['1e999', /range/],
    ['t ? 1', /Expected :/],
    ['"t"', /character 1 /],
    ['t.constructor', /character 2 /],
    ['t[0]', /character 2 /],
    ...['constructor', '__proto__', 'toString', 'this', 'true', 'process'].flatMap((name) => [
      [name, /unknown name/],
      [`${name}(1)`, /unknown function/],
    ]),
  ])('refuses %j', (text, message) => {
    expect(() => parseFormula(text)).toThrow(VolterraError);
    expect(() => parseFormula(text)).toThrow(message);
  });

  test('holds its limits exactly', () => {
    expect(parseFormula(`${'t+'.repeat(999)}t `)(1)).toBe(1000);
    expect(() => parseFormula('t'.padEnd(2001))).toThrow(/at most 2000/);
    const nests = ['(_)', 'abs(_)', '-_', '1^_', '0?0:_'];
    for (const nest of nests) {
      const nested = (depth) => (depth ? nest.replace('_', nested(depth - 1)) : 't');
      expect(parseFormula(nested(64))(1)).toBe(1);
      expect(() => parseFormula(nested(65))).toThrow(/more than 64 deep/);
    }
    expect(() => parseFormula(5)).toThrow(/must be a string/);
  });

  test('leaves jsep as it was', () => {
    parseFormula('t^2');
    expect(jsep('a ^ b + c')).toMatchObject({ operator: '^', right: { operator: '+' } });
  });

  test('a tree, written with the fewest brackets, keeps its value', () => {
    const wrap = (node, level) => (node.level < level ? `(${node.text})` : node.text);
    const operators = [
      ['+', 1, (a, b) => a + b],
      ['-', 1, (a, b) => a - b],
      ['*', 2, (a, b) => a * b],
      ['/', 2, (a, b) => a / b],
      ['^', 4, (a, b) => a ** b],
    ];
    const leaves = ['t', '2', '0.5'].map((text) => ({
      text,
      level: 5,
      value: Number(text) || 1.25,
    }));
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 5 },
        fc.constantFrom(...leaves),
        tie('sign'),
        tie('pair'),
        tie('pair'),
      ),
      sign: tie('tree').map((a) => ({ text: `-${wrap(a, 3)}`, level: 3, value: -a.value })),
      pair: fc
        .tuple(tie('tree'), fc.constantFrom(...operators), tie('tree'))
        .map(([a, [sign, level, apply], b]) => {
          const [left, right] = sign === '^' ? [5, 3] : [level, level + 1];
          return {
            text: wrap(a, left) + sign + wrap(b, right),
            level,
            value: apply(a.value, b.value),
          };
        }),
    }));
    fc.assert(
      fc.property(tree, ({ text, value }) => Object.is(parseFormula(text)(1.25), value)),
      runs,
    );
  });

  test('any text gives a function or a one-line VolterraError that says where', () => {
    const pieces = [...'t1.e+-*/^()?:,<=!&|[]"\' \n;_', 'sin(', 'max(', '**', '__proto__', 'é'];
    const text = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.string({ unit: fc.constantFrom(...pieces) }),
      fc.string({ unit: fc.constantFrom(...'t1+-^(),?:<', 'max('), maxLength: 9 }),
    );
    fc.assert(
      fc.property(text, (formula) => {
        try {
          return typeof parseFormula(formula)(0.5) === 'number';
        } catch (error) {
          return (
            error instanceof VolterraError &&
            /^at (character \d+|the end) [^\n]*$/.test(error.message)
          );
        }
      }),
      runs,
    );
  });
});

describe('parseSize', () => {
  test.each([
    ['2^40', 1099511627776],
    ['2**50', 1125899906842624],
    ['10^15', 1e15],
    ['1e6', 1e6],
    ['2.5E+3', 2500],
    [' 300_000 ', 300000],
  ])('%s', (text, size) => expect(parseSize('--steps', text)).toBe(size));

  test.each([
    '',
    '0',
    '-4',
    '1.5',
    '300.000',
    '1,000',
    '1.25e1',
    '2^51',
    '0x10',
    '1e999',
    '2^',
    'many',
  ])('refuses %j', (text) =>
    expect(() => parseSize('--steps', text)).toThrow(/^--steps must be a whole number/),
  );
});
